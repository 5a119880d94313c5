"""Other tools' tables, as their documentation defines them. docs/fleet-tables.md names the sources."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Meaning:
    """What one column holds."""

    role: str
    unit: str = ""  # read in place of the header's; `pu` is a fraction of capacity
    blank: float | None = None  # the value of a blank cell
    unset: float | None = None  # the value that stands for a blank
    sign: int = 1
    only_where: tuple[str, float] | None = None  # another column, and the value that makes this one count


@dataclass(frozen=True)
class Dialect:
    """Headers are patterns for `plain_header`. Columns that are not listed are read as in any table."""

    tool: str
    marks: tuple[str, ...]  # the table has each of these
    columns: Mapping[str, Meaning]  # of several with one role, the first that a row fills counts
    advice: str = ""  # for a table with no cost, bid or reactance
    idle: str = ""  # no part of a dispatch, whatever the name suggests
    unheld: Mapping[str, float] = field(default_factory=dict)  # has no field here; harmless at this value
    implied: Mapping[str, str] = field(default_factory=dict)  # by field, a column left out when all blank


_PYPSA = "p_nom|p_m(in|ax)_pu"
_PYPSA_IDLE = "p_nom_.*|.*_per_period|ramp_limit_(start_up|shut_down)|status"
_PYPSA_UNHELD = {"sign": 1, "p_set|e_sum_m(in|ax)|inflow|marginal_cost_storage": 0}
_GENX = "existing_cap_mwh?|ramp_dn_percentage|eff_down"
_GENX_IDLE = "m(in|ax)_(charge_)?cap_mwh?|m(in|ax)_duration|(reg|rsv)_.*|.*cost_.*yr|retrofit.*|must_run"
_ASSUME_STORAGE = {
    "max_power_discharge": Meaning("max_discharge_mw", "MW"),
    "max_power_charge": Meaning("max_charge_mw", "MW"),
    "efficiency_charge": Meaning("charge_efficiency", blank=1),
    "efficiency_discharge": Meaning("discharge_efficiency", blank=1),
}
_ASSUME_BIDS = "ASSUME makes bids by a strategy, and its additional costs are only a part of them."

DIALECTS = {
    "generators": (
        Dialect(
            "PyPSA",
            (_PYPSA,),
            {
                "p_nom_opt": Meaning("max_mw", "MW", unset=0, only_where=("p_nom_extendable", 1)),
                "p_nom": Meaning("max_mw", "MW", blank=0),
                "p_max_pu": Meaning("max_mw_share", "pu"),
                "p_min_pu": Meaning("min_mw", "pu"),
                "ramp_limit_up": Meaning("ramp_up_mw_per_h", "pu"),
                "ramp_limit_down": Meaning("ramp_down_mw_per_h", "pu"),
                "p_init": Meaning("initial_mw", "MW"),
                "marginal_cost": Meaning("cost", blank=0),
                "marginal_cost_quadratic": Meaning("cost_quadratic"),
            },
            "PyPSA leaves marginal_cost out when it is 0 for all, or varies in time.",
            _PYPSA_IDLE,
            _PYPSA_UNHELD,
        ),
        Dialect(
            "GenX",
            (_GENX,),
            {
                "existing_cap_mw": Meaning("max_mw", "MW"),
                "min_power": Meaning("min_mw", "pu"),
                "ramp_up_percentage": Meaning("ramp_up_mw_per_h", "pu"),
                "ramp_dn_percentage": Meaning("ramp_down_mw_per_h", "pu"),
                "heat_rate_mmbtu_per_mwh": Meaning("heat_rate"),
                "var_om_cost_per_mwh": Meaning("vom"),
            },
            "GenX keeps fuel prices in Fuels_data.csv; a column fuel_price in $/MMBtu will do instead.",
            f"{_GENX_IDLE}|var_om_cost_per_mwh_?in",
            {"stor|flex|existing_cap_mwh|hydro_energy_to_power_ratio": 0},
        ),
        Dialect(
            "ASSUME",
            ("max_power", "unit_operator|bidding_.*|emission_factor|additional_cost"),
            {
                "max_power": Meaning("max_mw", "MW"),
                "min_power": Meaning("min_mw", "MW"),
                "ramp_up": Meaning("ramp_up_mw_per_h", "MW", unset=0),
                "ramp_down": Meaning("ramp_down_mw_per_h", "MW", unset=0),
                "additional_cost": Meaning("vom"),
            },
            "In ASSUME it is (fuel price + CO2 price × emission_factor) / efficiency + additional_cost, "
            "with the prices in another file.",
            "max_heat_extraction",
        ),
        Dialect(
            "MATPOWER",
            ("ramp_(agc|10|30|q)|gen_status|mbase|ncost",),
            {
                "ramp_30": Meaning("ramp", "MW per 30 min", unset=0),
                "ramp_10": Meaning("ramp", "MW per 10 min", unset=0),
                "ramp_agc": Meaning("ramp", "MW per min", unset=0),
                "c1|cost_1": Meaning("cost"),
                "c2|cost_2": Meaning("cost_quadratic"),
            },
            "MATPOWER keeps costs in gencost; its columns c2 and c1 will do.",
            "ramp_q|mu_.*",
            {"model": 2, "cost_[3-9]": 0},
        ),
    ),
    "storage": (
        Dialect(
            "PyPSA",
            (_PYPSA,),
            {
                "p_nom_opt": Meaning("power", "MW", unset=0, only_where=("p_nom_extendable", 1)),
                "p_nom": Meaning("power", "MW", blank=0),
                "p_max_pu": Meaning("max_discharge_mw_share", "pu"),
                "p_min_pu": Meaning("max_charge_mw_share", "pu", sign=-1),
                "max_hours": Meaning("duration", blank=1),
                "state_of_charge_initial": Meaning("initial_mwh", "MWh", blank=0),
                "efficiency_store": Meaning("charge_efficiency", blank=1),
                "efficiency_dispatch": Meaning("discharge_efficiency", blank=1),
                "marginal_cost": Meaning("discharge_cost", blank=0),
                "marginal_cost_quadratic": Meaning("discharge_quadratic"),
                "standing_loss": Meaning("self_discharge_per_h", "pu per h"),
            },
            "In PyPSA marginal_cost is the cost of discharging, and charging has the value 0.",
            _PYPSA_IDLE,
            _PYPSA_UNHELD | {"(.*_)?(energy|mwh)(_.*)?": 0},
            {"max_mwh": "max_hours"},
        ),
        Dialect(
            "GenX",
            (_GENX,),
            {
                "existing_cap_mw": Meaning("power", "MW"),
                "existing_charge_cap_mw": Meaning("max_charge_mw", "MW", only_where=("model|stor", 2)),
                "existing_cap_mwh": Meaning("max_mwh", "MWh"),
                "eff_up": Meaning("charge_efficiency"),
                "eff_down": Meaning("discharge_efficiency"),
                "self_disch": Meaning("self_discharge_per_h", "pu per h"),
                "stor": Meaning("status"),
            },
            "GenX has no bids. Its costs are Var_OM_Cost_per_MWh, and minus Var_OM_Cost_per_MWh_In.",
            f"{_GENX_IDLE}|min_power|ramp_.*_percentage|flex.*",
        ),
        Dialect(
            "ASSUME",
            ("max_power_discharge", "(max_)?capacity|.*mwh"),
            {
                **_ASSUME_STORAGE,
                "capacity": Meaning("max_mwh", "MWh"),
                "max_soc": Meaning("max_mwh_share", "pu"),
                "min_soc": Meaning("min_mwh", "pu"),
                "initial_soc": Meaning("initial_mwh", "pu", blank=0.5),
            },
            _ASSUME_BIDS,
            "soc_tick",
        ),
        Dialect(  # before it had a column for capacity
            "ASSUME",
            ("max_power_discharge", "max_(soc|volume)"),
            {
                **_ASSUME_STORAGE,
                "max_(soc|volume)": Meaning("max_mwh", "MWh"),
                "min_(soc|volume)": Meaning("min_mwh", "MWh"),
            },
            _ASSUME_BIDS,
            "soc_tick",
        ),
    ),
    "buses": (Dialect("MATPOWER", ("bus_i", "pd"), {}, unheld={"gs": 0}),),
    "lines": (
        Dialect(
            "PyPSA",
            ("bus0", "s_nom"),
            {
                "s_nom_opt": Meaning("limit_mw", "MW", unset=0, only_where=("s_nom_extendable", 1)),
                "s_nom": Meaning("limit_mw", "MW", blank=0),
                "s_max_pu": Meaning("limit_mw_share", "pu"),
                "x_pu_eff": Meaning("reactance", "pu of 1 MVA", unset=0),
                "x": Meaning("reactance", "ohms", blank=0),
            },
            "PyPSA works out x from a line's type; call calculate_dependent_values() before the export.",
            "s_nom_.*|x_pu|mu_.*",
        ),
        Dialect(  # its links
            "PyPSA",
            ("bus0", "p_nom"),
            {
                "p_nom_opt": Meaning("limit_mw", "MW", unset=0, only_where=("p_nom_extendable", 1)),
                "p_nom": Meaning("limit_mw", "MW", blank=0),
                "p_max_pu": Meaning("limit_mw_share", "pu"),
                "p_min_pu": Meaning("min_flow_mw", "pu", blank=0),
            },
            idle="p_nom_.*|mu_.*",
            unheld={"efficiency": 1, "marginal_cost": 0, "ramp_limit_(up|down)": 0},
            implied={"reactance": "reactance", "min_flow_mw": "p_min_pu"},
        ),
        Dialect(
            "GenX",
            ("line_max_flow_mw",),
            {"network_lines": Meaning("name")},
            "Without DC_OPF, GenX's lines are controllable links.",
            "line_max_reinforcement_mw|line_max_flow_possible_mw|deratecapres.*",
        ),
        Dialect(
            "MATPOWER",
            ("rate_?a",),
            {"rate_?a": Meaning("limit_mw", "MW", unset=0), "angle": Meaning("shift_degrees")},
        ),
    ),
}
NO_DIALECT = Dialect("", (), {})


def plain_header(header: str) -> str:
    """`Existing Cap MW` and `existing_cap_mw [kW]` become `existing_cap_mw`."""
    return "_".join(re.findall(r"[^\W_]+", re.split(r"[(\[]", header[:300])[0].lower()))


def columns_named(pattern: str, headers: Sequence[str]) -> list[int]:
    return [c for c, header in enumerate(headers) if pattern and re.fullmatch(pattern, plain_header(header))]


def dialect_of(headers: Sequence[str], kind: str) -> Dialect:
    fitting = (d for d in DIALECTS[kind] if all(columns_named(mark, headers) for mark in d.marks))
    return next(fitting, NO_DIALECT)
