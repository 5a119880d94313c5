"""The Python interface takes what a notebook has at hand, and prints what a cell can show."""

import json
import pickle
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import engine as lab
from engine import Case, Generator, InputError
from engine.case.adjust import with_demand
from tests.engine.support import battery, generator, market

CASE = lab.example("storage-shortage")
SMALL = market([40, 90], [generator("G", [10, 20])], [battery()])
JOBS = {
    "run": lambda case, one: lab.run(case, one).to_dict(),
    "dispatch": lambda case, one: lab.dispatch(case, [one]).plan(one).power.tolist(),
    "study": lambda case, one: lab.study(case, one).to_dict(),
    "sweep": lambda case, one: lab.sweep(case, "window", [one], one).to_dict(),
    "bids": lambda case, one: lab.bids(case, one, shift=one).to_dict(),
    "check_theorems": lambda case, one: lab.check_theorems(case, one).to_dict(),
    "case_json": lambda case, _: lab.case_json(case),
    "load_case": lambda case, _: lab.load_case(case).to_dict(),
}


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
def test_every_job_takes_any_form_of_a_case_and_of_a_whole_number(job, tmp_path):
    path = tmp_path / "case.json"
    path.write_text(lab.case_json(CASE), encoding="utf-8")
    wanted = json.dumps(job(CASE, 1))
    forms = [
        ("storage-shortage", 1.0),
        (path, np.int64(1)),
        (str(path), np.float32(1)),
        (CASE.to_dict(), np.array(1)),
    ]
    for case, one in forms:
        assert json.dumps(job(case, one)) == wanted
    for wrong in (None, 5, [CASE], pd.DataFrame({"mw": [1]}), "no-such-case", "\0", {"format": 1}):
        with pytest.raises(InputError):
            job(wrong, 1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lab.run(CASE, 1.5), "day: must be a whole number, not 1.5"),
        (lambda: lab.run(CASE, True), "day: must be a whole number"),
        (lambda: lab.run(CASE, one_shot="no"), "one_shot: must be True or False"),
        (lambda: lab.run(CASE, schemes=None), "schemes: must be text or a function or a dict or a list"),
        (lambda: lab.run(CASE, schemes=[1]), "schemes[0]: must be text"),
        (lambda: lab.run(CASE, progress=True), "progress: must be a function or None"),
        (lambda: lab.study(CASE, "many"), "days: must be a whole number"),
        (lambda: lab.study(CASE, np.inf), "days: must be a whole number"),
        (lambda: lab.study(CASE, 2, executor=4), "executor: must be an executor"),
        (lambda: lab.dispatch(CASE, [0, 0.5]), "days[1]: must be a whole number"),
        (lambda: lab.dispatch(CASE, 1e30), "over the limit"),
        (lambda: lab.dispatch(CASE, 0), "at least one day"),
        (lambda: lab.dispatch(CASE).plan(99), "start: must be between"),
        (lambda: lab.sweep(CASE, "max_mwh", 8, 1), "values: must be a list"),
        (lambda: lab.sweep(CASE, "max_mwh", "816", 1), "values: must be a list"),
        (lambda: lab.sweep(CASE, ["max_mwh"], [8], 1), "parameter: must be text"),
        (lambda: lab.bids(CASE, 1, shift=None), "shift: must be a number"),
        (lambda: lab.bids(CASE, 1, moves={"up": 1}), "moves['up']: must be a tuple"),
        (lambda: lab.bids(CASE, 1, moves={"up": ("sell", 1)}), "side: 'sell' is unknown"),
        (lambda: lab.example(["paper-study"]), "no example is named"),
        (lambda: lab.parse_case(None), "content: must be"),
        (lambda: lab.read_demand(pd.DataFrame({"mw": [1]})), "source: must be bytes or text or a path"),
        (lambda: lab.read_fleet_table(b"name", None), "kind: must be text"),
        (lambda: CASE.replace_unit("Nobody", cost=1), "no unit is named 'Nobody'"),
        (lambda: SMALL.replace_unit("G", max_mw=-1), "generators[0].max_mw (unit 'G')"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_argument_is_named(call, words):
    with pytest.raises(InputError) as refusal:
        call()
    assert words in str(refusal.value)


def test_a_number_of_days_is_a_count_as_in_a_study():
    assert lab.dispatch(CASE, 5).days.numbers.tolist() == [0, 1, 2, 3, 4]
    assert lab.dispatch(CASE, np.array([5.0, 2.0])).days.numbers.tolist() == [5, 2]


def test_every_public_function_can_go_to_another_process():
    for name in lab.__all__:
        assert pickle.loads(pickle.dumps(getattr(lab, name))) == getattr(lab, name)


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        pd.Series,
        pd.DataFrame,
        pd.Index,
        lambda values: pd.Series(values, dtype="Int64", index=[7, 3]),
        lambda values: np.array(values, np.float32)[:, None],
        lambda values: list(np.array(values)),
    ],
)
def test_any_column_stands_for_a_list(form):
    assert market(form([40, 90]), [generator("G", form([10, 20]))], [battery()]) == SMALL
    assert with_demand(SMALL, form([40, 90]), np.int64(60)) == SMALL
    assert lab.sweep(SMALL, "max_mwh", form([8, 16]), 1).values == (8, 16)


@pytest.mark.parametrize(
    ("mw", "words"),
    [
        (pd.DataFrame([[40, 90], [50, 60]]), "demand.mw: must be one column of values, not a table of 2"),
        (np.ones((2, 3)), "not a table of 3"),
        ({40, 90}, "has no order"),
        (pd.Series([40, None]), r"mw\[1\]: must be a finite number"),
        (np.ma.array([40, 90], mask=[0, 1]), r"mw\[1\]: must be a number"),
        (np.array([True, False]), "must be a number"),
        (np.array(["2026-01-01", "2026-01-02"], "M8[ns]"), "must be a number"),
        (pd.DataFrame({"step": pd.to_timedelta([1, 2])}), "must be a number"),
    ],
)
def test_what_is_not_a_column_of_numbers_is_refused(mw, words):
    with pytest.raises(InputError, match=words):
        market(mw, [generator("G", 10)])


def test_numpy_scalars_and_tables_stand_for_their_plain_forms():
    units = pd.DataFrame([generator("A", 10, ramp=5, min_mw=2), {"name": "B", "cost": 20, "max_mw": 9}])
    plain = [generator("A", 10, ramp=5, min_mw=2), generator("B", 20, 9)]
    wanted = market({"mw": [4, 5], "repeat": True, "forecasts_mw": [[4], [5]]}, plain, window=1)
    for rows in (np.array([[4], [5]]), pd.DataFrame([4, 5]), [np.array([4]), pd.Series([5])]):
        demand = {"mw": [4, 5], "repeat": np.True_, "forecasts_mw": rows}
        assert market(demand, units, window=np.int8(1), name=np.str_("")) == wanted
    assert market([1], [row for _, row in units.iterrows()]).generators == wanted.generators


@pytest.mark.parametrize("none", [np.nan, np.inf, np.float32("inf"), pd.NA])
def test_a_limit_that_is_not_a_number_is_no_limit(none):
    unit = Generator.from_dict(generator("G", 10, ramp=none, min_mw=np.nan))
    assert (unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h, unit.min_mw) == (None, None, 0)
    for field in ("cost", "max_mw", "cost_quadratic"):
        with pytest.raises(InputError, match=field):
            unit.replace(**{field: none})


def test_a_case_goes_to_a_dict_and_back_and_one_unit_can_be_changed():
    fields = SMALL.to_dict()
    assert json.loads(json.dumps(fields)) == fields
    assert Case.from_dict(fields) == lab.parse_case(json.dumps(fields)) == SMALL
    changed = SMALL.replace_unit("Battery", max_mwh=8, name="Cell")
    assert changed == market([40, 90], [generator("G", [10, 20])], [battery("Cell", max_mwh=8)])


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_every_result_prints_briefly_and_users_text_stays_text():
    name = "a<img src=x>&lt"
    fleet = [generator(f"G{number}", number) for number in range(20)]
    case = market([40, 90], fleet, [battery(name, discharge_cost=2000)], name=name)
    named = [
        case,
        lab.run(case),
        lab.dispatch(case, 50),
        lab.study(case, 1),
        lab.sweep(case, "max_mwh", range(5, 12), 1),
        lab.bids(case, 1),
        lab.check_theorems(case.replace(generators=fleet[:1]), 1),
        lab.read_fleet_table(f"name,cost,max_mw\n{name},1,2".encode(), "generators"),
        lab.read_demand("\n".join([name, *["5.5"] * 500]).encode(), interval_minutes=np.int64(60)),
    ]
    for result in named:
        page = Page(result._repr_html_())
        assert str(result) == repr(result)
        assert len(repr(result)) < 1500
        assert name in page.text
        assert "img" not in page.tags
    assert len(repr(case.demand.replace(mw=range(5000)))) < 100


def test_a_runs_summary_holds_its_uplift():
    lines = repr(lab.run("ramp-rolling")).splitlines()
    assert "LMP 25 to 30 $/MWh" in lines[0]
    assert [line.split()[:2] for line in lines[1:]] == [
        ["scheme", "uplift"],
        ["lmp", "250.00"],
        ["tlmp", "0.00"],
    ]
