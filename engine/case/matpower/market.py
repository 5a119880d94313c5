"""MATPOWER's tables as a case of one interval, with notes on what it leaves out."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, TypeVar

from ... import limits
from ...errors import InputError, exact, listed
from ..availability import firm_weather, follows_weather
from ..flow_limits import UNLIMITED_MW, Range, angle_range, limit_fields
from ..model import FORMAT, Case, Generator
from ..network import Bus, Line
from .costs import Offer, offer_of
from .rows import Row, rows_of
from .script import Tables

NO_TIME_LINKS = "The file has no storage and no ramp limits, so R-LMP and TLMP agree until you add some."
_MOST_UNIT_ROWS = 5 * limits.MAX_UNITS  # many may be out of service
_ISOLATED = 4  # a bus type
_LABELS = ("version", "areas", "gentype", "genfuel", "bus_name", "branch_name")  # they bear on no dispatch
_NOTES = {
    "isolated": "Left out as isolated (type 4), with all that stands there: buses {}.",
    "units off": "Left out as out of service: generators {}.",
    "lines off": "Left out as out of service: lines {}.",
    "constant": "Constant terms of the cost are dropped, since they move no price: generators {}.",
    "start": "Start-up and shut-down costs are dropped, since every unit stays on: generators {}.",
    "unlimited": f"A limit of Inf is taken as {UNLIMITED_MW:,.0f} MW: generators {{}}.",
    "must buy": "What they must buy at the least is counted as demand: generators {}.",
    "losses": "Losses are dropped: DC lines {}.",
    "angle": "An angle limit is tighter than RATE_A, and sets the flow limit: lines {}.",
    "ramps": "RAMP_AGC, RAMP_10 and RAMP_30 disagree. RAMP_30 was taken, as MW in 30 "
    "minutes, or else RAMP_10; RAMP_AGC, in MW a minute, was not: generators {}.",
    "unread": "These fields are not read: {}.",
}

Part = TypeVar("Part", Bus, Line, Generator)


@dataclass(frozen=True)
class MatpowerCase:
    case: Case
    notes: tuple[str, ...]


def market_of(tables: Tables) -> MatpowerCase:
    return _Market(tables).read()


class _Market:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._noted: dict[str, list[str]] = {kind: [] for kind in _NOTES}
        self._bus_rows: dict[str, Row] = {}
        self._load: dict[str, float] = {}  # by bus in service
        self._line_names: Counter[str] = Counter()

    def read(self) -> MatpowerCase:
        self._read_buses()
        generators, lines = self._generators(), [*self._branches(), *self._links()]
        self._noted["unread"] = [name[:40] for name in self._tables.unread if name not in _LABELS]
        notes = [_NOTES[kind].format(listed(names, 5)) for kind, names in self._noted.items() if names]
        notes += firm_weather(generators, {unit.name for unit in generators if follows_weather(unit.name)})
        total = math.fsum(self._load.values())
        if not total and any(self._load.values()):
            raise InputError("the buses' loads (Pd + Gs) cancel out, so they give no shares of demand")
        if not total:
            notes.append("No bus has a fixed load, so demand is 0 MW, and any that you add is spread evenly.")
        buses = [
            _built(
                Bus, self._bus_rows[bus], name=bus, demand_share=(mw if total > 0 else -mw) if total else 1.0
            )
            for bus, mw in self._load.items()
        ]
        if bounds := _price_bounds(generators, abs(total)):
            changed = " and ".join(f"{field} is {value:,.0f}" for field, value in bounds.items())
            notes.append(f"So that every offer lies between the floor and the cap, {changed}.")
        if all(unit.ramp_up_mw_per_h is None for unit in generators):
            notes.append(NO_TIME_LINKS)
        fields = {
            "format": FORMAT,
            "name": f"A MATPOWER network of {len(buses):,} bus{'es' * (len(buses) > 1)}",
            "demand": {"mw": [total]},
            "generators": generators,
            "network": {"base_mva": self._base_mva(), "buses": buses, "lines": lines},
        }
        return MatpowerCase(Case.from_dict(fields | bounds), tuple(notes))

    def _base_mva(self) -> float:
        base = self._tables.values.get("baseMVA")
        if base is None:
            raise InputError("the file does not set mpc.baseMVA")
        if base.size != 1 or not 0 < base.item() < math.inf:
            raise InputError(f"line {self._tables.lines['baseMVA'][0]}: baseMVA must be one number above 0")
        return float(base.item())

    def _needed(self, table: str, most: int) -> list[Row]:
        if not (rows := rows_of(self._tables, table, most)):
            raise InputError(
                f"the file has no {table} table (mpc.{table} = [...]), which a MATPOWER case needs"
            )
        return rows

    def _read_buses(self) -> None:
        for row in self._needed("bus", limits.MAX_BUSES):
            if (bus := row.bus("BUS_I")) in self._bus_rows:
                raise row.error(f"bus {bus} is already in row {self._bus_rows[bus].number}")
            self._bus_rows[bus] = row
            if row["BUS_TYPE"] == _ISOLATED:
                self._noted["isolated"].append(bus)
            elif abs(load := row["PD"] + row["GS"]) > limits.MAX_MW:
                raise row.error(f"PD + GS is past the limit of {limits.MAX_MW:,.0f} MW")
            else:
                self._load[bus] = load

    def _bus(self, row: Row, column: str) -> str:
        if (bus := row.bus(column)) not in self._bus_rows:
            nearest = min(self._bus_rows, key=lambda name: abs(int(name) - int(bus)))
            raise row.error(f"{column} is {bus}, but no bus has that number; the nearest is {nearest}")
        return bus

    def _generators(self) -> list[Generator]:
        rows = self._needed("gen", _MOST_UNIT_ROWS)
        costs = rows_of(self._tables, "gencost", 2 * _MOST_UNIT_ROWS)
        if not costs:
            raise InputError(
                "the file has no costs (mpc.gencost), so it describes a power flow and no market. "
                "Add a row for each generator, such as 2 0 0 2 30 0 for an offer of 30 $/MWh."
            )
        if len(costs) not in (len(rows), 2 * len(rows)):  # a second half prices reactive power
            raise InputError(
                f"line {costs[0].line}: the gencost table has {len(costs):,} rows, "
                f"and needs one for each of the {len(rows):,} generators"
            )
        names = self._tables.generator_names
        if not len(rows) == len(names) == len(set(names)) or not all(map(_is_name, names)):
            names = [f"G{row.number}" for row in rows]
        generators = []
        for name, row, cost in zip(names, rows, costs, strict=False):
            if row["GEN_STATUS"] <= 0:
                self._noted["units off"].append(name)
            elif (bus := self._bus(row, "GEN_BUS")) in self._load:
                offer = offer_of(cost)
                self._noted["constant"] += [name] * bool(offer.constant)
                self._noted["start"] += [name] * bool(cost["STARTUP"] or cost["SHUTDOWN"])
                generators.append(self._generator(name, bus, row, offer))
        if not generators:
            raise InputError(f"line {rows[0].line}: no generator is in service")
        return generators

    def _generator(self, name: str, bus: str, row: Row, offer: Offer) -> Generator:
        least, most = row.limit("PMIN"), row.limit("PMAX")
        if least > most or least == math.inf or most == -math.inf:
            raise row.error(f"PMIN ({exact(least)}) must be at most PMAX ({exact(most)}), and within reach")
        if least < -limits.MAX_MW or most > limits.MAX_MW:
            self._noted["unlimited"].append(name)
            least = min(-UNLIMITED_MW, most) if least < -limits.MAX_MW else least
            most = max(UNLIMITED_MW, least) if most > limits.MAX_MW else most
        if most < 0:
            self._noted["must buy"].append(name)
            self._load[bus] -= most
            moved = [(start - most, price + 2 * offer.quadratic * most) for start, price in offer.steps]
            offer, least, most = Offer(moved, offer.quadratic), least - most, 0.0
        price, further = offer.between(min(least, 0.0), most)
        ramp = 2 * row.limit("RAMP_30") or 6 * row.limit("RAMP_10")
        figures = [mw for column in ("RAMP_AGC", "RAMP_10", "RAMP_30") if _limit(mw := row.limit(column))]
        # One figure for two periods cannot be in the unit of both.
        self._noted["ramps"] += [name] * (len(set(figures)) < len(figures) or bool(figures and not ramp))
        ramps = dict.fromkeys(("ramp_up_mw_per_h", "ramp_down_mw_per_h"), _limit(ramp))
        bid = {
            "cost": price,
            "cost_quadratic": offer.quadratic,
            "cost_steps": [{"from_mw": mw, "price": dearer} for mw, dearer in further],
        }
        return _built(Generator, row, name=name, bus=bus, min_mw=least, max_mw=most, **ramps, **bid)

    def _branches(self) -> list[Line]:
        lines = []
        for row in rows_of(self._tables, "branch", limits.MAX_LINES):
            if ends := self._ends(row, ""):
                if not row["BR_X"]:
                    raise row.error("BR_X is 0, and a DC power flow needs a reactance; give it a small one")
                x, shift = row["BR_X"] * (row["TAP"] or 1.0), row["SHIFT"]
                rating = row.limit("RATE_A") or math.inf
                angles = angle_range(row.limit("ANGMIN"), row.limit("ANGMAX"), shift, self._base_mva() / x)
                self._noted["angle"] += [ends["name"]] * (angles[0] > -rating or angles[1] < rating)
                flow = _flow_limits(row, (-rating, rating), angles)
                lines.append(_built(Line, row, **ends, **flow, reactance=x, shift_degrees=shift))
        if "branch" not in self._tables.values and len(self._load) > 1:
            self._needed("branch", 0)
        return lines

    def _links(self) -> list[Line]:
        links = []
        for row in rows_of(self._tables, "dcline", limits.MAX_LINES):
            if ends := self._ends(row, "DC "):
                self._noted["losses"] += [ends["name"]] * bool(row["LOSS0"] or row["LOSS1"])
                flow = _flow_limits(row, (row.limit("PMIN"), row.limit("PMAX")))
                links.append(_built(Line, row, **ends, **flow, reactance=None))
        return links

    def _ends(self, row: Row, kind: str) -> dict[str, str] | None:
        """A line's name and buses, or None if it is left out. Switching one off renames no other."""
        name = f"{kind}{row.bus('F_BUS')}-{row.bus('T_BUS')}"
        self._line_names[name] += 1
        name += f" ({self._line_names[name]})" * (self._line_names[name] > 1)
        if row["BR_STATUS"] <= 0:
            self._noted["lines off"].append(name)
            return None
        start, end = self._bus(row, "F_BUS"), self._bus(row, "T_BUS")
        if start == end:
            raise row.error(f"it runs from bus {start} to itself")
        return {"name": name, "from_bus": start, "to_bus": end} if {start, end} <= self._load.keys() else None


def _limit(mw: float) -> float | None:
    """MATPOWER writes 0 for no limit, and people also write Inf."""
    return None if not mw or mw > limits.MAX_MW else mw


def _flow_limits(row: Row, *ranges: Range) -> dict[str, float | None]:
    try:
        return limit_fields(*ranges)
    except InputError as error:
        raise row.error(str(error)) from None


def _is_name(text: str) -> bool:
    return 0 < len(text) <= limits.MAX_NAME_LENGTH and text.isprintable()


def _built(kind: type[Part], row: Row, /, **fields: Any) -> Part:
    try:
        return kind.from_dict(fields)
    except InputError as error:
        raise row.error(str(error)) from None


def _price_bounds(generators: list[Generator], demand: float) -> dict[str, float]:
    """The cap and floor that must move out, to a power of ten, so that shedding never beats an offer."""
    offers = [
        float(price) + 2 * unit.cost_quadratic * mw  # type: ignore[arg-type]
        for unit in generators
        for price in (unit.cost, *(step.price for step in unit.cost_steps))
        for mw in (max(unit.min_mw, -demand), min(unit.max_mw, demand))
    ]
    bounds = {}
    for field, sign in (("price_cap", 1), ("price_floor", -1)):
        if (furthest := max(sign * offer for offer in offers)) >= sign * Case.model_fields[field].default:
            bounds[field] = sign * min(10.0 ** math.ceil(math.log10(2 * furthest)), limits.MAX_PRICE)
    return bounds
