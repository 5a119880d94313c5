import numpy as np
import pyarrow as pa
import pytest

from charts import colours
from charts.clock import Clock
from dashboard.views.network import layout
from dashboard.views.network.bus_marks import bus_marks
from dashboard.views.network.flows import Flows, explanation
from dashboard.views.network.line_marks import line_marks, lines_in_view
from dashboard.views.network.map import scene_of
from dashboard.words import text
from engine import Network, example, run

from ...engine.random_cases import random_network
from ...engine.support import seeds
from ..app import HOSTILE_NAME, as_typed, charts, checked, drawn, full_line, metrics, open_page, words


def marks(app, kind):
    rows = pa.ipc.open_stream(charts(app)[0].proto.datasets[0].data.data).read_all().to_pylist()
    return [row for row in rows if row["kind"] == kind]


def said(case, interval=0, **options):
    return as_typed(explanation(Flows.of(run(case, **options)), Clock(0, 60, case.intervals), interval))


def with_lines(case, *changes):
    return case.replace(
        network=case.network.replace(lines=[dict(case.network.lines[0]) | one for one in changes])
    )


def grid(names, pairs, **places):
    buses = [{"name": name, "demand_share": 1} | places.get(name, {}) for name in names]
    lines = [{"name": f"{a}-{b}", "from_bus": a, "to_bus": b, "reactance": 1} for a, b in pairs]
    return Network.from_dict({"buses": buses, "lines": lines})


def ladder(rungs):
    names = [str(number) for number in range(2 * rungs)]
    return names, [*zip(names, names[2:], strict=False), *zip(names[::2], names[1::2], strict=True)]


def placed(network):
    places = layout.positions(network, range(len(network.buses)))
    return {bus.name: tuple(place) for bus, place in zip(network.buses, places, strict=True)}


def test_the_sentence_gives_the_published_prices_and_the_rent():
    sentence = said(example("three-bus"), 2, one_shot=True)
    assert (
        "At 02:00 power costs $115.00/MWh at bus 3 and $25.00/MWh at bus 1, because line 1-3 is full"
        in sentence
    )
    for part in ("240 MW from bus 1 to bus 3", "save $135.00/MWh", "$32,400.00", "33% of the power"):
        assert part in sentence
    calm = said(example("three-bus"), 0, one_shot=True)
    assert "$25.00/MWh at every bus" in calm
    assert "split in 4 of the 12" in calm


@pytest.mark.parametrize(
    ("lines", "parts"),
    [
        ([{"from_bus": "East", "to_bus": "West"}], ["50 MW from West to East", "$1,000.00"]),
        ([{"limit_mw": 0, "reactance": None}], ["0 MW from West to East", "save $20.00/MWh", "** of $0."]),
        ([{"limit_mw": None}], ["$10.00/MWh at every bus", "Lower a line's limit"]),
        (
            [{"limit_mw": 10}, {"name": "DC", "reactance": None}],
            ["lines DC and Tie are full", "DC earns the most"],
        ),
        ([], ["because no line joins them"]),
    ],
)
def test_the_sentence_names_the_cause(lines, parts):
    sentence = said(with_lines(full_line(), *lines))
    assert [part for part in parts if part not in sentence] == []
    assert "other paths" not in sentence


def test_a_price_on_an_island_is_not_blamed_on_a_full_line():
    case = full_line()
    isle = {"name": "Isle", "demand_share": 1}
    sentence = said(case.replace(network=case.network.replace(buses=[*case.network.buses, isle])))
    assert "$1,000.00/MWh at Isle and $10.00/MWh at West, because no line joins them" in sentence
    assert "line Tie is full" in sentence
    assert "20 MW go unserved at Isle" in sentence


def test_the_map_shows_the_published_five_bus_solution():
    app = open_page("Network", "example=pjm-five-bus")
    assert metrics(app) == {"Congestion rent in all": "14,957.29"}
    assert [row["label"] for row in marks(app, "inside")] == [
        "$16.98",
        "$26.38",
        "$30.00",
        "$39.94",
        "$10.00",
    ]
    assert [row["title"] for row in marks(app, "label") if row["label"] == "Full: $62.32/MWh"] == ["Line 4-5"]
    (arrow,) = (row for row in marks(app, "arrow") if row["title"] == "Line 4-5")
    (bus,) = (row for row in marks(app, "bus") if row["title"] == "Bus 4")
    assert (arrow["x2"], arrow["y2"]) == (bus["x"], bus["y"])  # against the line's own direction
    assert len(marks(app, "unit")) == 5


def test_the_limit_slider_changes_the_market_on_every_page():
    app = open_page("Network", case=full_line())
    checked(app.main.slider(key="limit of line 0").set_value(20.0).run())
    assert metrics(app)["Congestion rent in all"] == "400"
    assert app.query_params["line_limit"] in ("1:20", ["1:20"])
    checked(app.main.slider(key="limit of line 0").set_value(80.0).run())
    assert "$10.00/MWh at every bus" in words(app.markdown)
    checked(next(button for button in app.button if button.label == "Undo 1 change").click().run())
    assert (metrics(app)["Congestion rent in all"], "line_limit" in app.query_params) == ("1,000", False)
    assert drawn(open_page("Pricing", "line_limit=1:80", full_line()))["Energy price"][0] == pytest.approx(10)


def test_a_line_without_a_limit_can_be_given_one_and_lose_it_again():
    app = open_page("Network", case=with_lines(full_line(), {"limit_mw": None}))
    top = app.main.slider(key="limit of line 0").value
    assert metrics(checked(app.main.slider(key="limit of line 0").set_value(10.0).run())) == {
        "Congestion rent in all": "200"
    }
    assert (
        "line_limit" not in checked(app.main.slider(key="limit of line 0").set_value(top).run()).query_params
    )


def test_a_one_bus_case_shows_the_example_and_keeps_its_own_market():
    app = open_page("Network", "interval=4")
    assert "Your case has one bus" in words(app.caption)
    assert [drawn(app, 1)[bus][3] for bus in ("Hills", "Valley", "Town")] == pytest.approx([0, 12.5, 25])
    checked(app.selectbox(key="bus of the battery").select("Town").run())
    assert [row["title"] for row in marks(app, "unit") if row["look"] == "diamond"] == ["Town"]
    assert metrics(open_page("Overview", "battery_bus=1:3&line_limit=1:5")) == metrics(open_page("Overview"))


@pytest.mark.parametrize(
    "query",
    ["line_limit=9:5", "line_limit=1:-5", "line_limit=1:nan", "line_limit=7", "battery_bus=1:1", "line=9"],
)
def test_a_bad_value_in_the_link_is_reported_and_left_out(query):
    app = open_page("Network", query, full_line())
    assert query in words(app.warning)
    assert metrics(app)["Congestion rent in all"] == "1,000"


def test_names_stay_text():
    case = with_lines(full_line(), {"name": HOSTILE_NAME})
    app = open_page("Network", case=case)
    assert as_typed(f"line {HOSTILE_NAME} is full") in words(app.markdown)
    assert not any("<i>" in element.value for element in app.markdown)


@pytest.mark.parametrize(
    ("names", "pairs"),
    [ladder(20), ("a", []), ("ab", ["ab"]), ("abc", []), ("abcdefgh", ["ab", "ac", "ad", "ae", "fg"])],
    ids=["ladder", "one", "two", "no lines", "a star and islands"],
)
def test_the_layout_parts_the_buses_whatever_the_order_of_the_file(names, pairs):
    places = placed(grid(names, pairs))
    layout._laid_out.cache_clear()
    assert placed(grid(names[::-1], [pair[::-1] for pair in pairs[::-1]])) == places
    points = np.array([*places.values()])
    assert 0 <= points.min() <= points.max() <= 1
    assert (np.linalg.norm(points[:, None] - points, axis=2) + np.eye(len(points))).min() > 0.04


def test_buses_keep_the_places_that_the_case_gives():
    given = {"a": {"x": -120, "y": 30}, "b": {"x": -80, "y": 50}, "c": {"x": -110, "y": 40}}
    assert placed(grid("abc", ["ab"], **given)) == {"a": (0, 0), "b": (1, 1), "c": (0.25, 0.5)}
    some = placed(grid("abcd", ["ab", "bc", "cd"], **given))
    assert np.subtract(some["c"], some["a"]) / np.subtract(some["b"], some["a"]) == pytest.approx([0.25, 0.5])


def test_a_large_network_shows_the_buses_around_the_line():
    shown = layout.buses_shown(grid(*ladder(1500)), ["2000", "2001"])
    assert len(shown) == layout.NEAREST_BUSES
    assert {2000, 2001} < set(shown)
    assert max(abs(bus // 2 - 1000) for bus in shown) == layout.NEAREST_BUSES // 4


@pytest.mark.search
@pytest.mark.parametrize("seed", seeds(6, 200))
def test_the_map_and_the_sentence_agree_with_the_frames(seed):
    day = run(random_network(seed))
    buses, lines, clock = day.bus_frame(), day.line_frame(), Clock(0, 60, day.case.intervals)
    for interval, number in enumerate(buses["interval"].unique()):
        scene, now = scene_of(day, interval, None), buses[buses["interval"] == number]
        assert scene.flows.demand[interval] == pytest.approx(now["demand_mw"].to_numpy())
        found = [*bus_marks(scene), *line_marks(scene, lines_in_view(scene, None), None)]
        assert np.isfinite([[mark.x, mark.y, mark.dx, mark.dy, mark.size] for mark in found]).all()
        assert [mark.price for mark in found if mark.kind == "bus"] == now["lmp"].tolist()
        red = {mark.title for mark in found if mark.kind == "line" and mark.colour == colours.SHORTAGE}
        full = lines[(lines["interval"] == number) & (lines["shadow_price"].abs() > 1e-4)]
        assert red == {f"Line {name}" for name in full["line"]}
        sentence = explanation(scene.flows, clock, interval)
        assert ("full." in sentence, text.price(now["lmp"].max()) in sentence) == (bool(red), True)


def test_a_line_is_read_against_the_limit_of_its_direction():
    case = with_lines(full_line(), {"from_bus": "East", "to_bus": "West", "reverse_limit_mw": 20})
    app = open_page("Network", case=case)
    assert marks(app, "line")[0]["detail"].startswith("20 of 20 MW from West to East")
    assert app.main.slider(key="limit of line 0").label == "Its limit towards West (MW)"
    assert "Towards East its limit is 20 MW" in words(app.caption)


@pytest.mark.parametrize(
    "line",
    [
        {"limit_mw": -10, "reverse_limit_mw": 40},
        {"from_bus": "East", "to_bus": "West", "reverse_limit_mw": -10},
    ],
)
def test_a_forced_flow_keeps_its_direction_and_loses_money(line):
    # 10 MW must go from East, at 30, to West, at 10.
    app = open_page("Network", case=with_lines(full_line(), line))
    sentence = words(app.markdown)
    assert "line Tie is at a limit.** It must carry 10 MW from East to West" in sentence
    assert "**rent** is −$200.00" in sentence
    assert "at least 10 MW from East to West" in words(app.caption)
    assert "Forced: $20.00/MWh" in [row["label"] for row in marks(app, "label")]
