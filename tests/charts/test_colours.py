from charts import colours
from engine import example

FLEET = example("two-batteries").replace(
    generators=[{"name": f"G{n}", "cost": n, "max_mw": 1} for n in range(900)]
)


def test_no_two_units_share_a_colour():
    assert len(set(colours.of_units(FLEET).values())) == len(FLEET.units)


def test_late_units_of_one_chart_borrow_the_colours_that_it_leaves_free():
    own, shown = colours.of_units(FLEET), colours.of_units(FLEET, ["G500", "G0", "G40"])
    assert shown == {"G500": own["G1"], "G0": own["G0"], "G40": own["G2"]}
