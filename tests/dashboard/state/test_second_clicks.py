"""A request that left before the last answer arrived brings old widget values, and maybe the old address."""

import pytest

from tests.dashboard.app import checked, metrics, open_page, wrong_forecast
from tests.dashboard.views.test_your_data import press
from tests.dashboard.views.test_your_data_forecasts import AHEAD, NET, TIMES, table, with_file


def request(app, label=None):
    """What the browser would send now, on a click of the button that starts with `label`."""
    if label:
        next(button for button in app.button if button.label.startswith(label)).click()
    return app._tree.get_widget_states(), dict(app.query_params)


def send(app, widgets, address):
    app.query_params = dict(address)
    return checked(app._run(widgets))


def shown(app):
    controls = (*app.slider, *app.selectbox, *app.text_area, *app.get("button_group"))
    return dict(app.query_params), [(control.label, control.value) for control in controls]


def uploaded():
    return with_file(table(Time=TIMES, Day_ahead_net_forecast=AHEAD, Net_demand=NET))


def typed():
    app = open_page("Your data", "data_view=type", wrong_forecast())
    return checked(app.text_area[0].set_value("120 90").run())


LINE = "example=wind-behind-a-line&line_limit=1:33"
CLICKS = {
    "upload": (uploaded, "Use this demand"),
    "undo of an upload": (lambda: press(uploaded(), "Use this demand and its forecast"), "Undo"),
    "undo of typing": (typed, "Undo"),
    "reset": (lambda: open_page("Overview", "initial_soc=4&window=1", wrong_forecast()), "Reset the"),
    "line's limit": (lambda: open_page("Network", LINE), "Undo 1 change"),
}


@pytest.mark.parametrize("name", CLICKS)
def test_further_clicks_leave_what_the_first_made(name):
    start, label = CLICKS[name]
    app = start()
    before, (widgets, old_address) = shown(app), request(app, label)
    after = shown(send(app, widgets, old_address))
    assert after[0] != before[0]
    for address in (old_address, old_address, after[0]):  # a browser takes the address in first
        assert shown(send(app, widgets, address)) == after


def test_a_late_request_without_a_click_undoes_no_choice_of_case():
    app = open_page("Overview", "example=two-batteries&window=7")
    app.selectbox("example").set_value("ramp-rolling")
    late = request(app)
    after = shown(send(app, *late))
    assert shown(send(app, *late)) == after
    assert "window" not in app.query_params


@pytest.mark.parametrize("answered", [True, False])
def test_a_slider_that_is_really_moved_after_a_reset_is_obeyed(answered):
    """Back to its old value on the new page, or to any other on the page that is being replaced."""
    app = open_page("Overview", "initial_soc=4" if answered else "initial_soc=2", wrong_forecast())
    old_page = app._tree
    click = request(app, "Reset the")
    assert metrics(send(app, *click))["LOC under R-LMP"] == "130"
    if answered:
        app.slider("initial_soc").set_value(4.0)
        widgets = request(app)[0]
    else:
        moved, widgets = old_page.slider("initial_soc").id, click[0]
        for widget in widgets.widgets:
            if widget.id == moved:
                widget.double_array_value.data[:] = [4.0]
            elif widget.trigger_value:
                widget.trigger_value = False
    assert metrics(send(app, widgets, click[1]))["LOC under R-LMP"] == "202"  # 4 x (25 − 12) + 6 x 25


def test_a_second_click_places_a_second_battery_and_keeps_the_lines_limit():
    app = open_page("Your data", f"{LINE}&data_view=network")
    widgets, _ = request(app, "Place a battery")
    checked(checked(app._run(widgets))._run(widgets))
    case = app.session_state["own_case"]
    assert (case.network.lines[0].limit_mw, len(case.storage)) == (33, 2)
