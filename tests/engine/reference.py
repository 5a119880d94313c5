"""The market's programs written out term by term, with the network in angle form.

Nothing here uses the engine beyond reading a case's fields and a result's figures. Power is counted
in `size(case)` MW, and objectives are per hour, so a dual is in $/MWh.
"""

import math

import numpy as np

from .reference_program import Program


def size(case):
    """A hundredth of the largest demand or capacity, in MW."""
    capacities = [unit.max_mw for unit in case.generators] + [unit.max_charge_mw for unit in case.storage]
    return max(*map(abs, case.demand.mw), *capacities) / 100 or 1.0


def at(value, interval):
    """A field that is a number, or a list that repeats with the profile."""
    return value[interval % len(value)] if isinstance(value, tuple) else value


def legs(unit):
    """(first price, steps, quadratic term, least MW, most MW, +1 selling or −1 buying) of each leg."""
    if hasattr(unit, "cost"):
        return [(unit.cost, unit.cost_steps, unit.cost_quadratic, unit.min_mw, unit.max_mw, 1)]
    return [
        (unit.discharge_cost, unit.discharge_steps, unit.discharge_quadratic, 0, unit.max_discharge_mw, 1),
        (unit.charge_value, unit.charge_steps, unit.charge_quadratic, 0, unit.max_charge_mw, -1),
    ]


def kinks(leg, interval):
    """The curve as (start, slope) pairs: its first slope, and then what each step adds to it."""
    first, steps, *_, sign = leg
    prices = [sign * at(bid, interval) for bid in (first, *(step.price for step in steps))]
    return list(zip([0.0, *(step.from_mw for step in steps)], np.diff(prices, prepend=0.0), strict=True))


def hourly_cost(leg, interval, mw):
    """In $/h. It is zero at 0 MW."""
    (_, first), *further = kinks(leg, interval)
    stepped = sum(slope * (max(0.0, mw - start) - max(0.0, -start)) for start, slope in further)
    return first * mw + stepped + leg[2] * mw**2


def cost_of(case, unit, schedule):
    """In $, for schedule[leg][interval]."""
    return case.hours * sum(
        hourly_cost(leg, interval, mw)
        for leg, series in zip(legs(unit), schedule, strict=True)
        for interval, mw in enumerate(series)
    )


def profit_of(case, unit, schedule, prices):
    """In $, for schedule[leg][interval] and prices[leg][interval]."""
    paid = sum(
        leg[-1] * np.dot(mw, price) for leg, mw, price in zip(legs(unit), schedule, prices, strict=True)
    )
    return case.hours * paid - cost_of(case, unit, schedule)


def available(case, unit, interval):
    """The MW that availability allows: no more than the unit could ramp down from in time."""
    series = getattr(unit, "available_mw", None)
    if series is None:
        return math.inf
    if unit.ramp_down_mw_per_h is None:
        return at(series, interval)
    ahead = range(len(series) if case.demand.repeat else len(series) - interval)
    return min(at(series, interval + k) + k * case.hours * unit.ramp_down_mw_per_h for k in ahead)


def shares(case, interval):
    """Each bus's part of demand, by name. Without a network the one bus is named None."""
    if case.network is None:
        return {None: 1.0}
    given = {bus.name: at(bus.demand_share, interval) for bus in case.network.buses}
    return {name: share / sum(given.values()) for name, share in given.items()}


def lines(case):
    return case.network.lines if case.network else ()


def islands(lines):
    """The sets of buses that these lines join."""
    found = []
    for line in lines:
        joined = [island for island in found if {line.from_bus, line.to_bus} & island]
        found = [island for island in found if island not in joined]
        found.append({line.from_bus, line.to_bus}.union(*joined))
    return found


class Market(Program):
    """Some units over `length` intervals from `start`. `before` is each unit's output or SOC.

    A *node* is one interval of one demand path. Node 0 is the first interval, which all paths
    share, and each path's own intervals follow in turn. So with one path, a node is a step.
    Units are not tied together until `balance` is called.
    """

    def __init__(self, case, length, start=0, before=None, units=None, paths=1):
        super().__init__()
        self.case, self.size, self.units = case, size(case), case.units if units is None else units
        self.start, self.steps = start, [0, *list(range(1, length)) * paths]
        self.chance = [1 / paths if step else 1.0 for step in self.steps]
        self.parent = [None, *(0 if step == 1 else node for node, step in enumerate(self.steps[1:]))]
        self.power, self.soc, self.first_soc_row = {}, {}, {}  # by the unit's name
        self.reserve, self.requirement_rows = {}, {}  # by the product, and then the unit's name or the node
        self.balance_rows = []  # each bus's, for each node that is balanced
        self.shortage, self.surplus, self.flow, self.limit_rows = {}, {}, {}, {}  # by (name, node)
        for unit in self.units:
            nodes = range(len(self.steps))
            self.power[unit.name] = [[self._leg(unit, leg, node) for node in nodes] for leg in legs(unit)]
            if hasattr(unit, "cost"):
                self._ramps(unit, unit.initial_mw if before is None else before[unit.name])
            else:
                self._state_of_charge(unit, unit.initial_mwh if before is None else before[unit.name])
            for name, terms in case.products.items():
                self.reserve[name, unit.name] = [self._award(unit, name, terms, node) for node in nodes]

    def _award(self, unit, name, terms, node):
        case, sign, interval = self.case, 1 if name == "up" else -1, self.start + self.steps[node]
        minutes, most = terms.minutes or case.interval_minutes, [unit.max_reserve_mw]
        output = {
            series[node]: sign * leg[-1]
            for leg, series in zip(legs(unit), self.power[unit.name], strict=True)
        }
        if hasattr(unit, "cost"):
            ramp = unit.ramp_up_mw_per_h if sign > 0 else unit.ramp_down_mw_per_h
            most.append(None if ramp is None else ramp * minutes / 60)
            room = min(unit.max_mw, available(case, unit, interval)) if sign > 0 else -unit.min_mw
        else:
            room = unit.max_discharge_mw if sign > 0 else unit.max_charge_mw
        award = self.variable(0, min((mw for mw in most if mw is not None), default=math.inf) / self.size)
        self.limit(output | {award: 1}, room / self.size)
        if not hasattr(unit, "cost"):
            intervals = (terms.sustain_minutes or case.interval_minutes) / case.interval_minutes
            each = intervals / unit.discharge_efficiency if sign > 0 else intervals * unit.charge_efficiency
            edge = -unit.min_mwh if sign > 0 else unit.max_mwh
            self.limit(
                {award: each, self.soc[unit.name][node]: -sign}, edge / (self.size * case.hours), linking=True
            )
        return award

    def require_reserves(self, node):
        for name, terms in self.case.products.items():
            shortfall = self.variable(0, math.inf, self.chance[node] * terms.shortfall_price)
            held = {self.reserve[name, unit.name][node]: 1 for unit in self.units} | {shortfall: 1}
            self.requirement_rows[name, node] = len(self.equal)
            self.equal.append((held, at(terms.mw, self.start + self.steps[node]) / self.size))

    def _leg(self, unit, leg, node):
        interval, chance = self.start + self.steps[node], self.chance[node]
        (_, first), *further = kinks(leg, interval)
        least, most = leg[3] / self.size, min(leg[4], available(self.case, unit, interval)) / self.size
        power = self.variable(least, most, chance * first, chance * leg[2] * self.size)
        for start, slope in further:
            beyond = self.variable(0, (leg[4] - min(start, 0)) / self.size, chance * slope)
            self.limit({power: 1, beyond: -1}, start / self.size)
            self.constant -= chance * slope * max(0.0, -start) / self.size
        return power

    def _ramps(self, unit, before):
        (output,) = self.power[unit.name]
        for sign, ramp in ((1, unit.ramp_up_mw_per_h), (-1, unit.ramp_down_mw_per_h)):
            reach = math.inf if ramp is None else self.case.hours * ramp / self.size
            if before is not None:
                self.limit({output[0]: sign}, reach + sign * before / self.size, linking=True)
            for node in range(1, len(output)):
                self.limit({output[node]: sign, output[self.parent[node]]: -sign}, reach, linking=True)

    def _state_of_charge(self, unit, before):
        mwh, kept = self.size * self.case.hours, (1 - unit.self_discharge_per_h) ** self.case.hours
        self.first_soc_row[unit.name], socs = len(self.equal), self.soc.setdefault(unit.name, [])
        for discharge, charge, parent in zip(*self.power[unit.name], self.parent, strict=True):
            socs.append(self.variable(unit.min_mwh / mwh, unit.max_mwh / mwh, linking=True))
            terms = {socs[-1]: 1, charge: -unit.charge_efficiency, discharge: 1 / unit.discharge_efficiency}
            first = parent is None
            self.equal.append((terms, kept * before / mwh) if first else (terms | {socs[parent]: -kept}, 0.0))

    def value_the_end(self):
        """The operator's rule: energy left after the last interval has its end value."""
        last = self.steps[-1]
        for unit in self.case.storage:
            for soc, step, chance in zip(self.soc[unit.name], self.steps, self.chance, strict=True):
                self.cost[soc] -= (step == last) * chance * at(unit.end_value, self.start + last)

    def net_output(self, node, bus=None):
        return {
            series[node]: leg[-1]
            for unit in self.units
            if bus in (None, unit.bus)
            for leg, series in zip(legs(unit), self.power[unit.name], strict=True)
        }

    def balance(self, node, demand, may_miss=True):
        flows, chance = self._flows(node), self.chance[node]
        for bus, share in shares(self.case, self.start + self.steps[node]).items():
            terms = self.net_output(node, bus)
            for line, flow in zip(lines(self.case), flows, strict=True):
                if bus in (line.from_bus, line.to_bus):
                    terms[flow] = 1 if bus == line.to_bus else -1
            if may_miss:
                self.shortage[bus, node] = self.variable(0, math.inf, chance * self.case.price_cap)
                self.surplus[bus, node] = self.variable(0, math.inf, -chance * self.case.price_floor)
                terms |= {self.shortage[bus, node]: 1, self.surplus[bus, node]: -1}
            self.balance_rows.append(len(self.equal))
            self.equal.append((terms, share * demand / self.size))

    def _flows(self, node):
        """reactance · flow = θ_from − θ_to − base_mva · shift, with one angle of each island at zero."""
        wired = [line for line in lines(self.case) if line.reactance is not None]
        typical = np.median([abs(line.reactance) for line in wired]) if wired else 1.0
        angle = {}
        for island in islands(wired):
            angle |= {bus: self.variable(-math.inf, math.inf) for bus in sorted(island)}
            self.equal.append(({angle[min(island)]: 1}, 0.0))
        for line in lines(self.case):
            limit, first_row = math.inf if line.limit_mw is None else line.limit_mw, len(self.at_most)
            back = limit if line.reverse_limit_mw is None else line.reverse_limit_mw
            flow = self.variable(-back / self.size, limit / self.size, linking=True)
            self.flow[line.name, node] = flow
            self.limit_rows[line.name, node] = range(first_row, len(self.at_most))  # backward, forward
            if line.reactance is not None:
                shift = self.case.network.base_mva * math.radians(line.shift_degrees) / self.size
                per_angle = typical / line.reactance  # the row is in MW, so its tolerance is too
                terms = {flow: 1, angle[line.from_bus]: -per_angle, angle[line.to_bus]: per_angle}
                self.equal.append((terms, -shift / line.reactance))
        return [self.flow[line.name, node] for line in lines(self.case)]

    def pay(self, node, price, bus=None):
        for variable, sign in self.net_output(node, bus).items():
            self.cost[variable] -= sign * price

    def in_dollars(self, value):
        return value * self.size * self.case.hours

    def dollars(self):
        return self.in_dollars(self.solve()[0])

    def point_at(self, power):
        """A point that holds just power[unit name][leg][interval]."""
        point = np.zeros(len(self.cost))
        for name, variables in self.power.items():
            point[np.array(variables)] = np.array(power[name]) / self.size
        return point

    def dollars_under_tangents(self, power):
        """A linear solve, which can judge quadratic programs that are too badly scaled for Clarabel."""
        return self.under_tangents(self.point_at(power)).dollars()

    def figures_of(self, fleet, plan, day=0):
        """The engine's plan, as (a variable for each node, their means for each step) pairs."""
        nodes = range(len(self.steps))
        for name, power in power_by_name(fleet, plan.power[day]).items():
            yield from zip(self.power[name], power / self.size, strict=True)
        for unit, soc in zip(self.case.storage, plan.soc[day].T, strict=True):
            yield self.soc[unit.name], soc / (self.size * self.case.hours)
        for key in ("shortage", "surplus"):
            by_bus = getattr(plan, f"bus_{key}")[day].T
            for bus, mw in zip(shares(self.case, 0), by_bus, strict=True):
                yield [getattr(self, key)[bus, node] for node in nodes], mw / self.size
        for index, line in enumerate(lines(self.case)):
            yield [self.flow[line.name, node] for node in nodes], plan.flow[day, :, index] / self.size

    def held_to(self, fleet, plan, day=0, slack=1e-7):
        """The same program, with the mean over paths of every quantity held to the engine's plan."""
        held = self.copy()
        for variables, means in self.figures_of(fleet, plan, day):
            for step, mean in enumerate(means):
                terms = {x: self.chance[node] for node, x in enumerate(variables) if self.steps[node] == step}
                held.between(terms, mean - slack, mean + slack)
        return held


def market_of(case, paths, start=0, before=None, end_value=True):
    """The program of a window that expects demand paths[path][step]."""
    market = Market(case, len(paths[0]), start, before, paths=len(paths))
    for node, demand in enumerate([paths[0][0], *(mw for path in paths for mw in path[1:])]):
        market.balance(node, demand)
        market.require_reserves(node)
    if end_value:
        market.value_the_end()
    return market


def window_of(dispatched, start, day=0):
    """The program that the operator faced at `start`, from the state that the dispatch had reached."""
    case, plan, days, before = dispatched.case, dispatched.binding, dispatched.days, None
    if start:
        state = np.r_[plan.power[day, start - 1, : len(case.generators)], plan.soc[day, start - 1]]
        before = dict(zip(case.unit_names, state, strict=True))
    paths = days.scenarios(start)[day] if case.scenarios > 1 else days.forecast(start)[day, None]
    return market_of(case, paths, start, before)


def power_by_name(fleet, power):
    """From the engine's power[interval, leg]."""
    return {name: power[:, fleet.owner == unit].T for unit, name in enumerate(fleet.names)}


def best_profit(case, unit, prices, for_reserve=()):
    """In $, at prices[leg][interval] and for_reserve[product][interval]."""
    alone = Market(case, case.intervals, units=[unit])
    for variables, series in zip(alone.reserve.values(), for_reserve, strict=True):
        for variable, price in zip(variables, series, strict=True):
            alone.cost[variable] -= price
    for leg, variables, series in zip(legs(unit), alone.power[unit.name], prices, strict=True):
        for variable, price in zip(variables, series, strict=True):
            alone.cost[variable] -= leg[-1] * price
    return -alone.dollars()
