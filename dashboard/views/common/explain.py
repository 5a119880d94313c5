"""One interval's prices in words, with their numbers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from charts.clock import Clock
from dashboard.views.network.layout import nearest_first
from dashboard.words import text
from dashboard.words.text import cents, difference, equals, money, number, plain, price
from engine import Run
from engine.arrays import Flags, Floats
from engine.forecasts.random_days import planned_paths
from engine.studies.merit_order import reserve_shifts

from .explain_reserves import ReserveWords

_MOST_MARGINAL = 2  # named, where lines split the price
_MOST_WEIGHED = 3  # buses whose part of the energy price is written out


class Explanation:
    """Each method returns Markdown."""

    def __init__(self, day: Run, clock: Clock, interval: int) -> None:
        self.day, self.clock, self.interval = day, clock, interval
        self.fleet, self.plan = fleet, plan = day.dispatch.fleet, day.dispatch.binding
        self.power, self.energy_price = plan.power[0, interval], float(plan.energy_price[0, interval])
        self.bus_price, self.most = plan.bus_price[0, interval], fleet.most_at(interval, 1)[0]
        self.no_mw, self.no_price = 1e-9 * fleet.typical_mw, 1e-10 * fleet.typical_price
        self.split = bool(np.ptp(self.bus_price) > self.no_price)
        curves, self.for_reserve = fleet.curves, reserve_shifts(day.dispatch, interval)
        fill = curves.fill(plan.power[:, interval : interval + 1])
        self.bids = curves.marginal_cost(fill, interval).reshape(-1) * fleet.direction[curves.leg]
        free = np.flatnonzero(self._free_steps()).tolist()
        at_margin = {
            int(fleet.owner[curves.leg[step]]): (int(curves.leg[step]), float(self.bids[step]))
            for step in free
        }
        self.reserves = ReserveWords(day, interval, at_margin)

    def paragraphs(self, unit: int) -> list[str]:
        own = self.ramping(unit) if unit < self.fleet.generator_count else self.stored_energy(unit)
        return [
            f"**Who is marginal.** {self.who_is_marginal()}",
            *self.reserves.paragraphs(unit),
            f"**Which limits bind.** {self.binding_limits()}",
            *self.congestion(unit),
            own,
            *self.in_the_stack(unit),
        ]

    def who_is_marginal(self) -> str:
        fleet, plan, curves, now = self.fleet, self.plan, self.fleet.curves, self.interval
        stated = f"The energy price is {price(self.energy_price)}{self._weighing() if self.split else ''}."
        if imbalance := self._imbalance():
            return f"{stated} {imbalance}"
        # A generator held by its ramp from the interval before cannot move, wherever its output is.
        held = np.r_[np.abs(plan.ramp_dual[0, now]) > self.no_price, np.zeros(2 * fleet.storage_count, bool)]
        steps = np.flatnonzero(self._free_steps() & ~held[curves.leg])
        if not len(steps):
            links = np.r_[plan.ramp_dual[0, now], plan.ramp_price[0, now], plan.soc_price[0, now]]
            linked = ", and limits link it to other intervals" * bool((np.abs(links) > self.no_price).any())
            return (
                f"{stated} No unit is free to move both ways in this interval alone{linked}. Where several "
                "prices would do, the tie rule chooses."
            )
        # Of the units at each price, the one whose own bid is nearest to it.
        bids, local = self.bids, self.bus_price[fleet.leg_bus[curves.leg]]
        nearest: dict[int, int] = {}
        for step in sorted(steps.tolist(), key=lambda step: abs(bids[step] - local[step])):
            nearest.setdefault(round(local[step] / self.no_price) if self.split else 0, step)
        named = list(nearest.values())[:_MOST_MARGINAL]
        return " ".join(
            [stated, *(self._marginal(int(curves.leg[step]), float(bids[step])) for step in named)]
        )

    def _free_steps(self) -> Flags:
        """The steps of the units' curves that are partly used."""
        curves, now = self.fleet.curves, self.interval
        fill = curves.fill(self.plan.power[:, now : now + 1])[0, 0]
        widths = self.fleet.widths_at(np.array([now])).reshape(-1)
        return (fill > curves.least + self.no_mw) & (fill < widths - self.no_mw)

    def _weighing(self) -> str:
        shares, names = self.fleet.grid.shares(self.interval, 1)[0], self.fleet.grid.bus_names
        buses = np.flatnonzero(shares)
        if len(buses) == 1:
            return f": that of bus {plain(names[buses[0]])}, which has all the demand"
        parts = ", ".join(
            f"{text.share(shares[bus])} pays {money(self.bus_price[bus])} at bus {plain(names[bus])}"
            for bus in buses[:_MOST_WEIGHED]
        )
        return ": the buses' prices, weighted by their demand" + f" ({parts})" * (len(buses) <= _MOST_WEIGHED)

    def dearest_bus(self) -> str:
        """How one full line makes a price that nobody bid, out of the two at which units can move."""
        fleet, prices = self.fleet, self.bus_price
        if self.day.case.network is None:
            return ""
        names, dear = fleet.grid.bus_names, int(prices.argmax())
        full = np.flatnonzero(np.abs(self.plan.line_price[0, self.interval]) > self.no_price)
        island = set(nearest_first(self.day.case.network, [names[dear]]))
        movers = {
            cents(prices[fleet.leg_bus[leg]]): leg
            for leg in fleet.curves.leg[self._free_steps()].tolist()
            if names[fleet.leg_bus[leg]] in island
        }
        if len(full) != 1 or len(movers) != 2 or cents(prices[dear]) in movers or self._imbalance():
            return ""
        # Each price is linear in its bus's effect on the line, so a mix that gives it keeps the flow.
        low, high = (fleet.leg_bus[movers[level]] for level in sorted(movers))
        more = round(float((prices[dear] - prices[low]) / (prices[high] - prices[low])), 4)
        less = round(more - 1, 4)
        sign = equals(more * cents(prices[high]) - less * cents(prices[low]), prices[dear])
        return (
            f" To leave that line's flow as it is, one more MW at bus {plain(names[dear])} takes {more:g} MW "
            f"more at bus {plain(names[high])} and {less:g} MW less at bus {plain(names[low])}: {more:g} × "
            f"{_factor(prices[high])} − {less:g} × {_factor(prices[low])} {sign} {money(prices[dear])}."
        ) + "".join(map(self._beyond_its_bid, movers.values()))

    def _beyond_its_bid(self, leg: int) -> str:
        if leg >= self.fleet.generator_count:
            return ""
        local, ramp = self.bus_price[self.fleet.bus[leg]], self.plan.ramp_price[0, self.interval, leg]
        bid = local + ramp - self.for_reserve[leg]
        parts = " and ".join(
            f"{'less' if part < 0 else 'plus'} {money(abs(part))} for its {what}"
            for part, what in (
                (difference(local, local + ramp), "ramp limit"),
                (difference(local + ramp, bid), "reserve"),
            )
            if abs(part) > self.no_price
        )
        name = plain(self.fleet.names[leg])
        return f" The {money(local)} is the {money(bid)} that {name} bids, {parts}." if parts else ""

    def _imbalance(self) -> str:
        buses = self.fleet.grid.bus_names
        for amounts, limit, what in (
            (self.plan.bus_shortage, "cap", "demand is not met"),
            (self.plan.bus_surplus, "floor", "output is not needed"),
        ):
            mw = amounts[0, self.interval]
            if mw.sum() > self.no_mw:
                where = (
                    f"At bus {_named(buses, mw > self.no_mw / len(mw))} the price" if self.split else "That"
                )
                return f"{where} is the {limit}: {number(mw.sum())} MW of {what}."
        return ""

    def _marginal(self, leg: int, bid: float) -> str:
        fleet, bus, mw = self.fleet, self.fleet.leg_bus[leg], self.power[leg]
        name, with_room = plain(fleet.names[fleet.owner[leg]]), bid + self.for_reserve[fleet.owner[leg]]
        gap, room = difference(self.bus_price[bus], with_room), self._room(difference(with_room, bid))
        name = f"At bus {plain(fleet.grid.bus_names[bus])}, {name}" if self.split else name
        if leg < fleet.generator_count:
            acts = f"runs at {number(mw)}" if mw >= 0 else f"buys {number(-mw)}"
            reason = f"{name} {acts} MW, between its limits, and bids {money(bid)}"
            if abs(gap) <= self.no_price:
                return f"{reason}.{room}"
            outcome = f"forces it to run more next interval, which costs {money(gap)}"
            if gap < 0:
                outcome = f"lets it ramp higher next interval, which saves {money(-gap)}"
            return f"{reason}. One more MW now {outcome}.{room}"
        selling = fleet.direction[leg] > 0
        acts = f"discharges {number(mw)} MW and offers" if selling else f"charges at {number(mw)} MW and bids"
        energy = f"the energy that it {'uses' if selling else 'stores'} for each MWh is worth {money(gap)}"
        return f"{name} {acts} {money(bid)}, and {energy}.{room}"

    def _room(self, part: float) -> str:
        if abs(part) <= self.no_price:
            return ""
        if part > 0:
            return f" Each MW more that it gives takes room from reserve, which adds {money(part)}."
        return f" Each MW more that it gives makes room for down reserve, which saves {money(-part)}."

    def binding_limits(self) -> str:
        fleet, now, near = self.fleet, self.interval, self.no_mw
        output, soc = self.power[fleet.generation], self.plan.soc[0, now] / fleet.hours
        most, before = self.most[fleet.generation], self._output_before()
        ramp_out = self.plan.ramp_price[0, now] + self.plan.ramp_dual[0, now]
        lowest = soc < fleet.min_mwh / fleet.hours + near
        flat_out = (self.power > self.most - near) & (self.power > near)
        generators, batteries = fleet.names[fleet.generation], fleet.names[fleet.discharge]
        at_most, weather = output > most - near, most < fleet.max_mw
        groups = [
            ("At full output", generators, at_most & ~weather),
            ("Giving all that is available", generators, at_most & weather & (most > near)),
            ("Not available", generators, at_most & weather & (most <= near)),
            ("At the minimum", generators, (output < fleet.min_mw + near) & ~at_most),
            ("Ramping up at the limit", generators, output - before > fleet.ramp_up - near),
            ("Ramping down at the limit", generators, before - output > fleet.ramp_down - near),
            ("Planned to ramp up at the limit next", generators, ramp_out > self.no_price),
            ("Planned to ramp down at the limit next", generators, ramp_out < -self.no_price),
            ("At full power", batteries, flat_out[fleet.discharge] | flat_out[fleet.charge]),
            ("Full", batteries, soc > fleet.max_mwh / fleet.hours - near),
            ("Empty", batteries, lowest & (fleet.min_mwh == 0)),
            ("At the minimum SOC", batteries, lowest & (fleet.min_mwh != 0)),
        ]
        groups += [(label, fleet.names, flags) for label, flags in self.reserves.limits()]
        groups.append(("Lines", fleet.grid.line_names, np.abs(self.plan.line_price[0, now]) > self.no_price))
        found = [f"{label}: {_named(units, flags)}." for label, units, flags in groups if flags.any()]
        return " ".join(found) or "None in this interval."

    def _output_before(self) -> Floats:
        """NaN where the first interval is free."""
        now, fleet = self.interval, self.fleet
        return self.plan.power[0, now - 1, fleet.generation] if now else fleet.initial_mw

    def congestion(self, unit: int) -> list[str]:
        """Nothing without a network."""
        grid, bus = self.fleet.grid, self.fleet.bus[unit]
        if self.day.case.network is None:
            return []
        if not self.split:
            return ["**The congestion part.** None: no line holds power back, so every bus has one price."]
        part = difference(self.bus_price[bus], self.energy_price)
        shadow = np.abs(self.plan.line_price[0, self.interval])
        full = shadow > self.no_price
        forced = (self.plan.flow * self.plan.line_price)[0, self.interval] < -self.no_mw * shadow
        state = "at a limit" if forced[full].any() else "full"
        cause = "Parts of the network are not connected"
        if full.any():
            cause = f"Line {_named(grid.line_names, full)} is {state}"
        if full.sum() > 1:
            dearest = plain(grid.line_names[shadow.argmax()])
            cause = f"{full.sum():,} lines are {state} ({dearest} has the highest shadow price)"
        side = f"{money(abs(part))} {'above' if part > 0 else 'below'} the energy price"
        return [
            f"**The congestion part.** {cause}, so power at bus {plain(grid.bus_names[bus])} is worth "
            f"{price(self.bus_price[bus])}: {side if abs(part) > self.no_price else 'the energy price'}."
            + self.dearest_bus()
        ]

    def ramping(self, unit: int) -> str:
        into, total = (
            self.plan.ramp_dual[0, self.interval, unit],
            self.plan.ramp_price[0, self.interval, unit],
        )
        name = plain(self.fleet.names[unit])
        if max(abs(into), abs(total)) <= self.no_price:
            return f"**The ramping price.** No ramp holds {name} back, so its TLMP is {self._uniform_price}."
        local = self.bus_price[self.fleet.bus[unit]]
        part = difference(local + total, local)
        out = 0.0 if abs(total + into) <= self.no_price else difference(part, -into)
        into = into if out else -part
        return (
            f"**The ramping price.** The step of {name} into the next interval has a shadow price of "
            f"{money(out)}, and its step into this one {money(into)}; a limit on ramping down "
            f"counts as negative. Their difference is {money(part)}, so its TLMP is "
            f"**{price(local + total)}**."
        )

    def stored_energy(self, unit: int) -> str:
        fleet, battery = self.fleet, unit - self.fleet.generator_count
        worth, local = float(self.plan.soc_price[0, self.interval, battery]), self.bus_price[fleet.bus[unit]]
        opening = (
            f"**What a stored MWh is worth.** {money(worth)}, because {self._why_worth(battery, worth)}."
        )
        if abs(worth) <= self.no_price:
            return f"{opening} So TLMP equals {self._uniform_price}."
        out, into = fleet.discharge_efficiency[battery], fleet.charge_efficiency[battery]
        paid, asked = local - worth / out, local - into * worth
        return (
            f"{opening} So TLMP pays {money(local)} − {_factor(worth)} / {out:g} "
            f"{equals(cents(local) - cents(worth) / out, paid)} **{price(paid)}** for discharging, and asks "
            f"{money(local)} − {into:g} × {_factor(worth)} "
            f"{equals(cents(local) - into * cents(worth), asked)} **{price(asked)}** for charging."
        )

    def in_the_stack(self, unit: int) -> list[str]:
        """How the merit order shifts the unit's bids, if it does."""
        own = self.plan.leg_prices(self.fleet)[0, self.interval, self.fleet.legs_of([unit])]
        room = self.for_reserve[unit]
        shifts = [difference(self.energy_price, tlmp - room) for tlmp in own]
        moves = [
            f"{bid} stands {money(abs(shift))} {'higher' if shift > 0 else 'lower'}"
            for bid, shift in zip(("its offer", "its bid to charge"), shifts, strict=False)
            if abs(shift) > self.no_price
        ]
        why = "With every bid shifted so, supply meets demand at the energy price."
        if abs(room) > self.no_price:
            why = (
                f"That counts {money(room, signed=True)} for the reserve profit that one more MW would "
                f"{'cost' if room > 0 else 'earn'} it. {why}"
            )
        return [f"**In the merit order** {' and '.join(moves)}. {why}"] if moves else []

    @property
    def _uniform_price(self) -> str:
        return "the price at its bus" if self.split else "the energy price"

    def _why_worth(self, battery: int, worth: float) -> str:
        dispatched, now = self.day.dispatch, self.interval
        end_values = dispatched.window(0 if dispatched.one_shot else now).end_value
        at_end, kept = 0.0 if end_values is None else end_values[0, battery], self.fleet.kept[battery]
        if abs(worth) <= self.no_price and not at_end:
            return "the plan has no use for more, and energy left at the end of a window has no value"
        plan = self.plan.mapped(lambda array: array[:, now:]) if dispatched.one_shot else dispatched.plan(now)
        # Loss aside, the worth changes only where an SOC limit binds: down at the lower, up at the upper.
        # Reserve draws those limits in, by the energy or the room that backs it.
        ahead = plan.soc_price[0, :, battery]
        change = np.r_[kept * ahead[1:], at_end] - ahead
        limits = np.flatnonzero(np.abs(change) > self.no_price)
        if not len(limits):
            lost = ", less what leaks away until then" * bool(kept < 1 and len(ahead) > 1)
            return f"the operator counts {money(at_end)} for each MWh left at the end of the window{lost}"
        empties, when = change[limits[0]] < 0, self.clock.time(now + int(limits[0]) + 1)
        hedged = planned_paths(dispatched.case) > 1 and limits[0] > 0 and not dispatched.one_shot
        for place, product in enumerate(self.fleet.products):
            backing = plan.further["backing_price"][0, limits[0], place, battery]
            if backing > self.no_price and empties == (product.sign > 0):
                what, effect = (
                    ("stored energy", "adds {} to") if empties else ("empty storage", "takes {} from")
                )
                rest = "; other limits, losses and later use make the rest"
                return (
                    f"{'in at least one scenario ' * bool(hedged)}its {what} at {when} limits its "
                    f"{product.name} reserve, which {effect.format(money(backing))} each MWh"
                    + rest
                    * (cents(product.sign * backing) != cents(worth))
                )
        before = self.plan.soc[0, now - 1, battery] if now else self.fleet.initial_mwh[battery]
        moves = np.ptp(np.r_[before, plan.soc[0, : limits[0] + 1, battery]]) > self.no_mw * self.fleet.hours
        low = "down to its minimum" if self.fleet.min_mwh[battery] else "empty"
        state = low if empties else "full"
        if empties:
            use = "could use more" if worth > self.no_price else "has no good use for more"
        else:
            use = "could use the room" if worth < -self.no_price else "can use more only until then"
        if not moves:
            return f"the battery is already {state}, and the plan, which leaves it so until {when}, {use}"
        if hedged:
            return f"the plan for at least one scenario has the battery {state} at {when} and {use}"
        return f"the plan {f'runs the battery {low}' if empties else 'fills the battery'} by {when} and {use}"


def _factor(amount: float) -> str:
    return f"({money(amount)})" if amount < 0 else money(amount)


def _named(names: Sequence[str], chosen: Flags) -> str:
    return text.names([names[index] for index in np.flatnonzero(chosen).tolist()])
