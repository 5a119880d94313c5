"""What the headers of a fleet spreadsheet mean."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..sheets.vocabulary import units_in, words

TEXT, POWER, ENERGY, PRICE, RAMP, SHARE, PLAIN = "text", "power", "energy", "price", "ramp", "share", "plain"
LOSS, WEIGHT = "loss", "weight"  # a share per period; a figure of which only the proportions count

PER_TIME = re.compile(
    r"(?:/|(?<![a-z])per)[ _]*(\d{0,2})[ _-]?(min(?:ute)?s?|h(?:ou)?r?|s(?:ec(?:ond)?)?)(?![a-z])"
)
_UNIT_WORDS = re.compile(
    r"[kmg]wh?|mwe|mwac|mva|[$€£%]|usd|eur|gbp|aud|cad|us|ct|cents?|per|in|of|pct|percent|pu|fraction|th|mmbtu|btu|gj|kj|[kmg]wh?2"
)


@dataclass(frozen=True)
class Role:
    """A field of the case file, or a quantity that one is derived from."""

    name: str
    measure: str
    spellings: str  # patterns for a header without its units and spaces, the most telling first


_NAME = "name (unit|generator|gen|plant|resource|asset|battery|storage|project)name"
_IDENTIFIER = (
    "(gen)?uid duid unit plant resource asset (unit|generator|gen|resource|asset|battery)?id nom nombre"
)
_BID = "(cost|bid|offer|price|bidprice|offerprice)"
_POWER = "(power|rate|limit|capacity|rating)"
_STORED = "(soc|statecharge|energy|volume|level|storage|soe)"
_EFFICIENCY = "(efficiency|eff|eta)"
_STATUS = (
    "(gen|generator|unit|plant|op|operating|operational|service)?status (in)?service active enabled online"
)
_RESERVE = "max(imum)?reserves? reserves?(max(imum)?|limit|capacity|capability)"
_BUS_ID = "(bus|node)(id|number|num|no|i)"
_BUS = f"bus {_BUS_ID} genbus node (bus|node)name connnode zone"
_ANGLE = "(deg(rees?)?|°|rad(ians)?)?"
_END = "(bus|node|zone)?(id|name|number|no)?"

ROLES = {
    "generators": (
        Role("name", TEXT, f"{_NAME} generator {_IDENTIFIER} gen kraftwerk station"),
        Role("status", TEXT, _STATUS),
        Role("max_mw_share", SHARE, "p?max(imum)?(output|power)?"),
        Role(
            "cost",
            PRICE,
            f"cost (marginal|energy|incremental){_BID}s? s?r?mc {_BID} grenzkosten coutmarginal "
            "(var|variable|operating|generation|production|linear)costs? kosten cout coste?o? c1",
        ),
        Role(
            "max_mw",
            POWER,
            "max pg?max max(imum)?(p|output|power|capacity|generation|gen|cap)? eco(nomic)?max hsl pnom "
            "(installed|net|rated)?(capacity|cap) nameplate(capacity)? (summer|registered)capacity "
            "(rated)?power rating size (nenn|netto)?leistung puissance potencia (?:)",
        ),
        Role(
            "min_mw",
            POWER,
            "min pg?min min(imum)?(stable)?(p|output|power|capacity|generation|gen|load|level)? "
            "eco(nomic)?min lsl msl mindestleistung",
        ),
        Role("ramp_up_mw_per_h", RAMP, "(max)?ramp(rate|ing|limit)?up(rate|limit)? upramp(rate)? ru"),
        Role(
            "ramp_down_mw_per_h", RAMP, "(max)?ramp(rate|ing|limit)?(down|dn)(rate|limit)? downramp(rate)? rd"
        ),
        Role("ramp", RAMP, "(max)?ramp(ing)?(rate|limit)? rampe"),
        Role("initial_mw", POWER, "init(ial)?(output|power|generation|dispatch)? p0 pinit"),
        Role("available_mw", POWER, "available(capacity|power|output)? availability"),
        Role("max_reserve_mw", POWER, _RESERVE),
        Role("bus", TEXT, _BUS),
        Role("cost_steps", TEXT, f"{_BID}?steps"),
        Role("cost_quadratic", PLAIN, "costquadratic quadratic(cost)? c2"),
        Role("fuel_price", PLAIN, "fuel(price|cost)"),
        Role("heat_rate", PLAIN, "(average|avg|net|fullload)?heatrate hr(avg0?)?"),
        Role("fuel_efficiency", SHARE, "(fuel|thermal)efficiency"),
        Role("vom", PRICE, "vom(cost)? (var|variable)om(cost)?"),
    ),
    "storage": (
        Role("name", TEXT, f"{_NAME} battery storage bess speicher {_IDENTIFIER}"),
        Role("status", TEXT, _STATUS),
        Role("max_mwh_share", SHARE, f"max(imum)?{_STORED} {_STORED}max emax"),
        Role("max_discharge_mw_share", SHARE, ""),
        Role("max_charge_mw_share", SHARE, ""),
        Role("discharge_cost", PRICE, f"discharg(e|ing){_BID} (sell|offer)(price)? (marginal)?cost"),
        Role("charge_value", PRICE, "charg(e|ing)(value|bid|price|bidprice) buy(price|bid)?"),
        Role("max_discharge_mw", POWER, f"(max(imum)?)?(p|power)?discharg(e|ing){_POWER}?(max)?"),
        Role(
            "max_charge_mw",
            POWER,
            f"(max(imum)?)?(p|power)?charg(e|ing){_POWER}?(max)? pump(ing)?(load|{_POWER})",
        ),
        Role(
            "max_mwh",
            ENERGY,
            f"max(imum)?{_STORED} {_STORED}max emax enom (usable)?(energy|storage)(capacity|rating)? "
            "max capacity kapazitat size (?:)",
        ),
        Role(
            "power",
            POWER,
            "(max(imum)?|rated)?power(rating|capacity)? pmax pnom rating max "
            "(nameplate)?capacity leistung (?:)",
        ),
        Role(
            "initial_mwh",
            ENERGY,
            f"init(ial)?({_STORED}|charge)? ({_STORED}|e)(init(ial)?|0) start(ing)?{_STORED}",
        ),
        Role("min_mwh", ENERGY, f"min(imum)?{_STORED} {_STORED}min emin min"),
        Role("charge_efficiency", SHARE, f"charg(e|ing){_EFFICIENCY} {_EFFICIENCY}(charge|store|ch?)"),
        Role(
            "discharge_efficiency", SHARE, f"discharg(e|ing){_EFFICIENCY} {_EFFICIENCY}(discharge|dispatch|d)"
        ),
        Role(
            "round_trip",
            SHARE,
            f"(storage)?(roundtrip|rt|cycle){_EFFICIENCY}? rte {_EFFICIENCY}(roundtrip)? wirkungsgrad",
        ),
        Role("duration", PLAIN, "(storage)?duration(h|hrs?|hours)? (max)?hours"),
        Role("discharge_steps", TEXT, "dischargesteps"),
        Role("charge_steps", TEXT, "chargesteps"),
        Role("discharge_quadratic", PLAIN, "dischargequadratic"),
        Role("charge_quadratic", PLAIN, "chargequadratic"),
        Role("max_reserve_mw", POWER, _RESERVE),
        Role("end_value", PRICE, "(end|terminal)value"),
        Role(
            "self_discharge_per_h",
            LOSS,
            "(hourly|daily|monthly)?(selfdisch(arge)?|stand(ing|by)loss(es)?)(rate)?(h|day|week|month)?",
        ),
        Role("bus", TEXT, _BUS),
    ),
    "buses": (
        Role("name", TEXT, f"name bus {_BUS_ID} node id (bus|node)name zone number"),
        Role("demand_share", WEIGHT, "(demand|load)?(share|weight) (peak|active|base)?(demand|load) pd"),
        Role("x", PLAIN, "x x(coord(inate)?|pos(ition)?) lon|lng|long(itude)?"),
        Role("y", PLAIN, "y y(coord(inate)?|pos(ition)?) lat(itude)?"),
    ),
    "lines": (
        Role("name", TEXT, "name (line|branch)name line branch uid (line|branch)?id"),
        Role("status", TEXT, f"{_STATUS} (br|branch|line)status"),
        Role("from_bus", TEXT, f"(from|start|source){_END} (bus|node)from fbus bus0"),
        Role("to_bus", TEXT, f"(to|end|target){_END} (bus|node)to tbus bus1"),
        Role("reactance", PLAIN, "(line|series)?reactance(x|ohms?)? (br)?x(ohms?|ω)?"),
        Role("tap", PLAIN, "tap(ratio)? (tr|turns)?ratio"),
        Role(
            "limit_mw",
            POWER,
            "(flow|line|thermal)?limit (line)?(capacity|maxflow|flowmax|[fp]?max) "
            "(cont(inuous)?|normal|thermal)?rating ratea [nt]tc (lte|ste|emergency)rating|rate[bc] (?:)",
        ),
        Role("limit_mw_share", SHARE, ""),
        Role("reverse_limit_mw", POWER, "(reverse|backward)(flow)?(limit|capacity|rating|ntc)"),
        Role("min_flow_mw", POWER, "min(imum)?flow (flow|[fp])min"),
        Role("fixed_mw", POWER, "fixed(flow)?"),
        Role("voltage_kv", PLAIN, "(line|base|nominal|rated)?(voltage(kv)?|kv) vnom(kv)?"),
        Role("angle_min", PLAIN, f"(v?ang(le)?min|minangle){_ANGLE}"),
        Role("angle_max", PLAIN, f"(v?ang(le)?(max|limit)|maxangle){_ANGLE}"),
        Role("shift_degrees", PLAIN, "(phase)?shift(angle)?(deg(rees?)?|°)?"),
    ),
}
_ANY_SPELLING = re.compile(
    "|".join(spelling for roles in ROLES.values() for role in roles for spelling in role.spellings.split())
)


def match_headers(headers: Sequence[str], kind: str) -> dict[str, list[int]]:
    """The columns that fit each role best. More than one means that the headers do not tell which."""
    keys = {column: _key(header) for column, header in enumerate(headers[:500]) if header}
    matches: dict[str, list[int]] = {}
    for role in ROLES[kind]:
        fitting = {column: key for column, key in keys.items() if _unit_fits(headers[column], key, role)}
        for spelling in role.spellings.split():
            if columns := [column for column, key in fitting.items() if re.fullmatch(spelling, key)]:
                matches[role.name] = columns
                keys = {column: key for column, key in keys.items() if column not in columns}
                break
    if "max_mwh_share" in matches and not matches.keys() & {"max_mwh", "duration"}:
        matches["max_mwh"] = matches.pop(
            "max_mwh_share"
        )  # with nothing to be a share of, Max SOC is the size
    return matches


def is_header(row: Sequence[str]) -> bool:
    """Whether it heads a table of any kind. Asked of many rows, so a quick test comes first."""
    if sum(bool(cell and _ANY_SPELLING.fullmatch(_key(cell))) for cell in row[:500]) < 3:
        return False
    return any(len(match_headers(row, kind)) > 2 for kind in ROLES)


def is_fraction(header: str) -> bool:
    return bool(re.search(r"\b(pu|p u|per unit|fraction)\b", words(header))) and not units_in(header)


def is_per_cent(header: str) -> bool:
    return bool(re.search(r"%|\b(pct|percent(age)?)\b", words(header)))


def is_share(header: str) -> bool:
    return is_fraction(header) or is_per_cent(header)


def incremental_heat_rates(headers: Sequence[str]) -> list[int]:
    pattern = re.compile(r"(hrincr|incr(emental)?heatrate)\d*")
    return [column for column, header in enumerate(headers) if pattern.fullmatch(_key(header))]


def _key(header: str) -> str:
    without_rate = PER_TIME.sub(" ", words(header.replace("/", " per ").replace("p.u", "pu")))
    return "".join(word for word in without_rate.split() if not _UNIT_WORDS.fullmatch(word))


def _unit_fits(header: str, key: str, role: Role) -> bool:
    """`Capacity (MWh)` is no power, and `Cost ($/kW)` is no offer."""
    if role.measure == PRICE:
        return not re.search(r"\b([kmg]w|mmbtu|gj)\b", words(header))
    units = units_in(header)
    if role.name == "status":
        return not (units or is_share(header) or words(header) == "service")
    if role.name == "available_mw":  # with no unit it may as well be a share, or a yes or no
        return bool(units) and not any(unit.endswith("h") for unit in units)
    if role.name == "max_reserve_mw" and is_share(header):
        return False
    if role.measure == LOSS:
        return not units
    if role.measure == SHARE and role.name.endswith("_share"):
        return not units and (is_share(header) or "soc" in key or "statecharge" in key)
    if role.measure in (POWER, ENERGY) and (units or not key):
        return bool(units) and all(unit.endswith("h") == (role.measure == ENERGY) for unit in units)
    return True
