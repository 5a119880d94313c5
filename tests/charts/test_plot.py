import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import vl_convert

import engine as lab
from benchmarks.server import ROOT
from charts import panels
from charts.clock import Clock
from charts.many_days import AXES
from charts.power import dispatch_panels
from charts.standalone import altair_chart
from engine.studies.sweeps import PARAMETERS

PAPER, RAMP = lab.example("paper-study"), lab.example("ramp-rolling")
ODD = ("toString", "__proto__", "Demand", "a.b[0] \"c\" \\ '$x$' <b>&")


def capped(dispatch):
    return np.minimum(dispatch.binding.energy_price, 28)


def drawn(chart):
    """The words of the picture. `to_dict` checks the chart against Vega-Lite's schema."""
    spec = json.dumps(chart.to_dict(), allow_nan=False)
    svg = ElementTree.fromstring(vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]))
    return {"".join(text.itertext()).strip() for text in svg.iterfind(".//{*}text")}


def rows(chart):
    return chart.data["values"]


def test_a_run_shows_the_choice_of_the_unit_with_most_loc():
    chart = lab.run(RAMP).plot()
    said = {"Under R-LMPThey part: LOC $250.00", "Under TLMPThey coincide: no LOC", "Dispatch", "Output (MW)"}
    assert {"The dispatch of G2, and what it would choose", *said} <= drawn(chart)
    assert [row["value0"] for row in rows(chart)[:3]] == [25, 30, 30]  # the published example


def test_a_study_shows_each_scheme_and_a_function_in_its_own_colour():
    chart = lab.study(RAMP, 1, schemes={"lmp": None, "tlmp": None, "toString": capped, "b": capped}).plot()
    assert {"Uplift by scheme", "Uplift ($ per day)", "R-LMP", "toString"} <= drawn(chart)
    assert [row["value"] for row in rows(chart)[:2]] == pytest.approx([250, 0])
    assert len(set(chart.to_dict()["encoding"]["color"]["scale"]["range"])) == 4


def test_a_run_needs_neither_default_scheme():
    chart = lab.run(RAMP, schemes=[capped]).plot("G1")
    assert any(words.startswith("Under capped") for words in drawn(chart))
    assert [row["value0"] for row in rows(chart)[:3]] == [25, 28, 28]


def test_a_sweep_is_drawn_in_the_units_of_its_axis():
    found = lab.sweep(PAPER, "efficiency", [0.9, 0.8], 2, schemes={"lmp": None, "constructor": capped})
    assert {"Efficiency each way (%)", "$ per day", "R-LMP", "constructor"} <= drawn(found.plot())
    battery = PAPER.storage[0].name
    books = found.frames()["books"].query("unit == @battery and scheme == 'lmp'")
    points = [(row["x"], row["value"]) for row in rows(found.plot(battery))[:2]]
    assert points == list(zip([90, 80], books["loc"], strict=True))


def test_a_sweep_has_a_place_for_no_limit():
    chart = lab.sweep(lab.example("wind-behind-a-line"), "line_limit", [np.inf, 10], 1, schemes="lmp").plot()
    assert {"10", "none", "Line limit (MW)"} <= drawn(chart)
    assert "under R-LMP" in chart.title["subtitle"]


def test_every_parameter_of_a_sweep_has_an_axis():
    assert set(AXES) == set(PARAMETERS)


def test_bids_put_each_gain_at_its_shift():
    found = lab.bids(PAPER, 2, moves={"up": ("discharge", 2.0), "down": ("charge", -1.0)})
    chart, mean = found.plot(), found.frame().set_index(["scheme", "move"])["mean"]
    assert {"R-LMP, discharge", "TLMP, charge", "False bid less true bid ($/MWh)"} <= drawn(chart)
    points = {(row["series"].strip(), row["x"]): row["value"] for row in rows(chart)}
    assert points["R-LMP, discharge", 2] == mean["lmp", "up"]
    assert points["TLMP, charge", -1] == mean["tlmp", "down"]


def test_causes_add_up_to_the_loc():
    chart = lab.causes(RAMP, 1).plot()
    assert {"The LOC of G2 under R-LMP, by cause", "Short window", "LOC ($ per day)"} <= drawn(chart)
    assert sum(row["value"] for row in rows(chart)) == pytest.approx(250)


def test_users_names_stay_text():
    generators = [{"name": name, "cost": 10 + n, "max_mw": 30} for n, name in enumerate(ODD)]
    case = lab.Case.from_dict({"format": 1, "demand": {"mw": [40, 110]}, "generators": generators})
    day = lab.run(case)
    assert {*ODD} <= drawn(altair_chart(panels("All", Clock(0, 60, 2), dispatch_panels(day, [0, 1, 2, 3]))))
    assert f"The dispatch of {ODD[3]}, and what it would choose" in drawn(day.plot(ODD[3]))


def test_two_plots_stand_side_by_side_with_their_own_rows():
    both = lab.run(RAMP).plot() | lab.study(RAMP, 1).plot()
    assert len(both.to_dict()["datasets"]) == 2


def test_an_unknown_unit_is_named():
    with pytest.raises(lab.InputError, match="unit: no unit is named 'G9'"):
        lab.run(RAMP).plot("G9")


def test_the_first_page_loads_no_altair_and_the_charts_no_streamlit():
    script = (
        "import sys, charts.results, charts.standalone; assert 'streamlit' not in sys.modules;"
        "import dashboard.views.overview; assert 'altair' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
