import re
from urllib.parse import parse_qsl

import pyarrow as pa
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.element_tree import WidgetList

from benchmarks.server import ROOT
from dashboard.frame.page import PAGES
from dashboard.state.mirror import MARK
from engine import Case
from engine.case.packing import pack

HOSTILE_NAME = "**b** <i>$x$</i> :smile: [a](b) -> 'q\" \\"


def _named(widgets, key):
    """`app.slider("window")` also finds a widget that has replaced the first of that name."""
    for widget in widgets:
        if widget.key and key in (widget.key, widget.key.rpartition(MARK)[0]):
            return widget
    raise KeyError(key)


WidgetList.__call__ = _named


def open_page(page, query="", case=None):
    app = AppTest.from_file(str(ROOT / "streamlit_app.py"), default_timeout=120)
    if page != "Overview":
        app.switch_page(PAGES[page])
    app.query_params.update(parse_qsl(query, keep_blank_values=True))
    if case is not None:
        app.query_params["case"] = pack(case)
    return checked(app.run())


def checked(app):
    assert not app.exception, app.exception[0].stack_trace
    return app


def metrics(app):
    """Without the dollar sign, the cents of a whole amount, or the name of the unit whose LOC it is."""
    return {
        re.sub(".*'s (?=LOC under)", "", metric.label): metric.value.replace("\\$", "").removesuffix(".00")
        for metric in app.metric
    }


def as_typed(markdown):
    return markdown.replace("\\", "").replace("\u2060", "")


def words(elements):
    return as_typed(" ".join(element.value for element in elements))


def charts(app):
    return app.get("vega_lite_chart")


def drawn(app, position=0, last=False):
    """A timeline's amounts by series, as its tooltips give them. Of namesakes, the first or `last` counts."""
    chart = charts(app)[position].proto
    rows, found = pa.ipc.open_stream(chart.datasets[0].data.data).read_all().to_pydict(), {}
    for name, column in re.findall(r'\\"([^"]*?) +\\": isValid\(datum\.(\w+)', chart.spec):
        if last or name not in found:
            found[name] = rows[column]
    return found


def full_line():
    """West's 10 fills the line's 50 MW, so East pays 30. The rent is 50 x 20, the energy price 25."""
    buses = [{"name": "West", "demand_share": 1}, {"name": "East", "demand_share": 3}]
    line = {"name": "Tie", "from_bus": "West", "to_bus": "East", "reactance": 0.1, "limit_mw": 50}
    return Case.from_dict(
        {
            "format": 1,
            "window": 1,
            "demand": {"mw": [100]},
            "network": {"buses": buses, "lines": [line]},
            "generators": [
                {"name": "Cheap", "cost": 10, "max_mw": 200, "bus": "West"},
                {"name": "Dear", "cost": 30, "max_mw": 200, "bus": "East"},
            ],
        }
    )


def wrong_forecast(name="Battery"):
    """Prices are 25, then 10. The battery is held for a peak that never comes: LOC is 10 x (25 − 12)."""
    battery = {"discharge_cost": 12, "charge_value": 0, "max_mwh": 10, "initial_mwh": 10}
    return Case.from_dict(
        {
            "format": 1,
            "window": 2,
            "demand": {"mw": [120, 80], "forecasts_mw": [[120, 180], [80]]},
            "generators": [
                {"name": "Cheap", "cost": 10, "max_mw": 100},
                {"name": "Mid", "cost": 25, "max_mw": 50},
                {"name": "Peaker", "cost": 40, "max_mw": 100},
            ],
            "storage": [{"name": name, "max_discharge_mw": 20, "max_charge_mw": 20, **battery}],
        }
    )
