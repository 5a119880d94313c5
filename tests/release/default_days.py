"""The days that each view opens with. Run in a checkout of the release, this prints default_days.json."""

import json
from dataclasses import replace
from unittest.mock import patch

import streamlit as st

from dashboard.state import controls, link
from dashboard.state.market import Clock, Market
from dashboard.views.incentives import gaming, page, six_panels, smarter
from dashboard.views.pricing import causes
from dashboard.views.theorems import evidence, second_opinions, tlmp_guarantee
from engine import example

RIVALS = {"rivals": "pmp,cmp,mlmp,hindsight"}
VIEWS = {
    "panels": (lambda market: six_panels.draw(market, market.battery), {}),
    "panels by window": (lambda market: six_panels.draw(market, market.battery), {"x": "window"}),
    "game": (lambda market: gaming.draw(market, market.battery), {}),
    "game with rivals": (lambda market: gaming.draw(market, market.battery), RIVALS),
    "smarter": (smarter.draw, {}),
    "schemes": (page._all_schemes, {}),
    "fan": (page._fan, {}),
    "causes": (lambda market: causes.draw(market, 0), {}),
    "theorems 1 and 2": (lambda market: evidence.own_sample(market, st.empty()), {}),
    "theorem 3": (tlmp_guarantee.draw, {}),
    "ties": (second_opinions.ties, {}),
}
EXAMPLES = """paper-study two-batteries marginal-batteries solar-day wind-behind-a-line three-bus
pjm-five-bus ramp-rolling ramp-one-shot storage-shortage"""


def cases():
    paper, grid = example("paper-study"), example("pjm-five-bus")

    def each(case, **fields):
        return case.replace(generators=[unit.replace(**fields) for unit in case.generators])

    def copies(case, count):
        units = [
            unit.replace(name=f"{unit.name} {copy}") for unit in case.generators for copy in range(count)
        ]
        return case.replace(generators=units)

    buses = [{"name": str(bus), "demand_share": 1} for bus in range(40)]
    lines = [{"name": f"L{n}", "from_bus": str(n), "to_bus": str(n + 1), "reactance": 0.1} for n in range(39)]
    chain = {
        "network": {"buses": buses, "lines": lines},
        "generators": [unit.replace(bus="0") for unit in paper.generators],
        "storage": [unit.replace(bus="39") for unit in paper.storage],
    }
    return {name: example(name) for name in EXAMPLES.split()} | {
        "window of 11": paper.replace(window=11),
        "window of 12": paper.replace(window=12),
        "five scenarios": paper.replace(scenarios=5),
        "a month": paper.replace(horizon=720),
        "60 generators": copies(paper, 20),
        "quadratic": each(paper, cost_quadratic=0.01),
        "stepped": each(paper, cost_steps=[{"from_mw": 1, "price": 200}]),
        "quadratic network": each(grid, cost_quadratic=0.01),
        "40 buses": paper.replace(**chain),
    }


class Chosen(Exception):
    pass


def default_days(case, view):
    """The view is stopped at its choice of days."""
    draw, values = VIEWS[view]

    def choice(key, label, choices, default, *_, **__):
        if key == "days":
            raise Chosen(int(default))
        return values.get(key, default)

    market = Market(case, case, 0, False, None, Clock(0, case.interval_minutes, case.intervals))
    if case.storage:
        market = replace(market, battery=case.storage[0].name)
    elif view.startswith(("panels", "game")):
        return None
    with patch.object(controls, "choice", choice), link.standing_in(link.Link(dict(values))):
        try:
            draw(market)
        except Chosen as chosen:
            return chosen.args[0]
    raise AssertionError(f"{view} offers no choice of days")


if __name__ == "__main__":
    found = {name: [default_days(case, view) for view in VIEWS] for name, case in cases().items()}
    print(
        "{\n" + ",\n".join(f"  {json.dumps(name)}: {json.dumps(row)}" for name, row in found.items()) + "\n}"
    )
