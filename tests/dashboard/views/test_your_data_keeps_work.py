"""No accepted change is lost under Your data, whatever comes after it."""

import random

import pytest

from engine import case_json, example
from tests.dashboard.app import checked, full_line, open_page, words, wrong_forecast

from .test_your_data import edit, full_network, press, table_of, upload, view


def own(app):
    return app.session_state["own_case"]


def test_mending_a_table_keeps_a_battery_placed_meanwhile():
    app = edit(open_page("Your data", case=full_network()), "storage", 0, charge_efficiency=90)
    app = view(press(view(app, "network"), "Place a battery"), "fleet")
    case = own(edit(app, "storage", 0, charge_efficiency=0.9))
    assert [(unit.name, unit.charge_efficiency) for unit in case.storage] == [
        ("Battery", 0.9),
        ("Battery at NA", 0.95),
    ]


def test_mending_a_table_keeps_an_availability_uploaded_meanwhile():
    app = edit(open_page("Your data", case=wrong_forecast()), "generators", 0, name="Sun", max_mw=-5)
    app = press(upload(app, "availability upload", "sun.csv", "Cheap (MW)\n60\n10\n"), "Use it for")
    unit = own(edit(app, "generators", 0, max_mw=70)).generators[0]
    assert (unit.name, unit.max_mw, unit.available_mw) == ("Sun", 70, (60, 10))


def test_a_pending_edit_stays_with_its_case():
    app = edit(open_page("Your data"), "storage", 0, charge_efficiency=90)
    checked(app.sidebar.selectbox[0].set_value("two-batteries").run())
    assert (len(app.dataframe[1].value), len(app.error)) == (2, 0)
    checked(app.sidebar.selectbox[0].set_value("paper-study").run())
    assert app.dataframe[1].value["charge_efficiency"].tolist() == [90]


def test_a_pending_edit_is_not_called_kept():
    app = edit(open_page("Your data"), "storage", 0, charge_efficiency=90)
    assert "a reload loses them" in words(app.error)
    assert "edits of the batteries are not in the case, so a saved file" in words(view(app, "case").warning)


def test_a_line_added_to_one_bus_brings_its_other_end():
    app = press(press(open_page("Your data", "data_view=network"), "Start a network"), "Add a line")
    assert [(line.from_bus, line.to_bus) for line in own(app).network.lines] == [("Bus 1", "Bus 2")]


def test_lines_follow_a_bus_through_a_duplicate_name():
    app = edit(open_page("Your data", "data_view=network", full_line()), "buses", 1, name="West")
    case = own(edit(app, "buses", 1, name="South"))
    assert (case.network.lines[0].from_bus, case.network.lines[0].to_bus) == ("West", "South")
    assert [unit.bus for unit in case.generators] == ["West", "South"]


def test_two_buses_can_swap_their_names():
    app = edit(open_page("Your data", "data_view=network", full_line()), "buses", 1, name="West")
    assert [unit.bus for unit in own(edit(app, "buses", 0, name="East")).generators] == ["East", "West"]


def test_undo_brings_back_the_own_case_that_an_edit_of_an_example_replaced():
    app = open_page("Your data", case=wrong_forecast())
    checked(app.sidebar.selectbox[0].set_value("paper-study").run())
    assert "replaced *Your own case*" in words(edit(app, "generators", 0, cost=7).warning)
    assert own(press(app, "Undo")) == wrong_forecast()
    assert (app.sidebar.selectbox[0].value, len(app.warning)) == ("paper-study", 0)
    assert own(press(app, "Redo")).generators[0].cost == 7


def test_a_saved_case_reopens_on_its_day_and_dispatch():
    saved = case_json(example("paper-study"), day=7, one_shot=True)
    app = upload(open_page("Your data", "data_view=case"), "case upload", "case.json", saved)
    assert "day number 7 and one-shot dispatch" in words(app.success)
    assert "of day 7" in words(view(app, "export").markdown)
    assert app.session_state["desk"].market.one_shot


def facts(case):
    """What the walk changes, in a form that it can change without the page."""
    return {
        "cost": case.generators[0].cost,
        "efficiency": case.storage[0].charge_efficiency,
        "batteries": len(case.storage),
        "available": case.generators[1].available_mw,
        "demand": case.demand.mw,
        "bus": {case.network.buses[1].name, case.network.lines[0].to_bus, case.storage[0].bus},
    }


class Walk:
    """Each move acts on the page, and returns the facts that it should have changed."""

    def __init__(self, seed):
        self.random, self.app = random.Random(seed), open_page("Your data", case=full_network())
        self.states, self.undone = [facts(full_network())], []

    def on(self, name):
        return self.app if self.app.button_group("data_view").value == name else view(self.app, name)

    def type_cost(self, step):
        edit(self.on("fleet"), "generators", 0, cost=1000 + step, min_mw=0)
        return {"cost": 1000 + step}

    def type_efficiency(self, step):
        edit(self.on("fleet"), "storage", 0, charge_efficiency=0.5 + step / 1000)
        return {"efficiency": 0.5 + step / 1000}

    def rename_bus(self, step):
        edit(self.on("network"), "buses", 1, name=f"Bus {step}")
        return {"bus": {f"Bus {step}"}}

    def spoil(self, step):
        page, kind, row, cells = self.random.choice(
            [
                ("fleet", "storage", 0, {"charge_efficiency": 90}),
                ("fleet", "generators", 0, {"min_mw": 500}),
                ("network", "buses", 1, {"name": "NA"}),
            ]
        )
        assert table_of(edit(self.on(page), kind, row, **cells), kind).pending

    def place(self, step):
        press(self.on("network"), "Place a battery")
        return {"batteries": self.states[-1]["batteries"] + 1}

    def upload_availability(self, step):
        press(upload(self.on("fleet"), "availability upload", "a.csv", f"Mid (MW)\n{step}\n9\n"), "Use it")
        return {"available": (step, 9)}

    def upload_demand(self, step):
        press(upload(self.on("demand"), "demand upload", "d.csv", f"Load\n120\n{step}\n"), "Use this")
        return {"demand": (120, step)}

    def undo(self, step):
        assert self.app.button("Undo change").disabled == (len(self.states) == 1)
        if len(self.states) > 1:
            press(self.app, "Undo")
            self.undone.append(self.states.pop())

    def redo(self, step):
        if self.undone:
            press(self.app, "Redo")
            self.states.append(self.undone.pop())

    def reload(self, step):
        address, self.app = dict(self.app.query_params), open_page("Your data")
        self.app.query_params.update(address)
        checked(self.app.run())
        self.states, self.undone = self.states[-1:], []


@pytest.mark.parametrize("seed", range(2))
def test_a_random_walk_loses_no_accepted_change(seed):
    walk, taken = Walk(seed), []
    moves = [walk.type_cost, walk.type_efficiency, walk.rename_bus, walk.place, walk.undo, walk.redo]
    moves += [walk.upload_availability, walk.upload_demand, walk.reload, walk.undo, *[walk.spoil] * 4]
    for step, move in enumerate(walk.random.sample(moves * 2, 2 * len(moves)), 2):
        taken.append(move.__name__)
        if changes := move(step):
            walk.states.append(walk.states[-1] | changes)
            walk.undone = []
        assert facts(own(walk.app)) == walk.states[-1], taken
