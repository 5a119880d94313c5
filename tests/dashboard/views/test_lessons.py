import re
from collections import Counter

import numpy as np
import pytest

from benchmarks.server import ROOT
from dashboard.views.lessons.lesson_files import (
    FOLDER_VARIABLE,
    figure_at,
    figures,
    load_lessons,
    markdown,
    market_figures,
    right_answer,
)
from tests.dashboard.app import as_typed, charts, checked, metrics, open_page, words

LESSONS, PROBLEMS = load_lessons()
DOCUMENTED = re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "lessons.md").read_text("utf-8"), re.S)[1]


# What each hint promises, worked out by hand: the sliders' values, and the figures watched there.
TRIED = [
    ("nobody-bid-35", [100], [25, 30]),
    ("stored-mwh", [60, 130], [55, 5]),
    ("stored-mwh", [40, 90], [5, 5]),
    ("where-loc-comes-from", [80, 80], [0, 0]),
    ("where-loc-comes-from", [180, 180], [0, 0]),
    ("perfect-forecast", [3, 20], [0, 0]),
    ("perfect-forecast", [2, 10], [0, 0]),
    ("end-value", [0], [100, 0]),
    ("end-value", [15], [0, 0]),
    ("no-single-price", [20], [0, 100]),
    ("no-single-price", [30], [50, 0]),
    ("false-bid", [-1.5], [15, 0]),
    ("false-bid", [-4], [0, -20]),
    ("who-pays", [100], [950, 950]),
    ("price-maker", [34], [0, 340]),
    ("price-maker", [36], [-350, 0]),
    ("liars-profit", [34, 50], [350, 340]),
    ("liars-profit", [36, 50], [350, 0]),
    ("liars-profit", [4, 20], [50, 40]),
    ("bus-pays-115", [320, 100], [40, 40]),
    ("bus-pays-115", [240, 200], [40, 2 * 40 - 25]),
    ("reserve-price", [200, 17], [0, 17]),  # G2 runs at 200 MW, and has room for the 10 that G3 cannot hold
    ("reserve-price", [250, 10], [20 - 10, 20]),
    ("ramp-product", [200, 420], [20 * (30 - 25), 0]),  # G2 starts at 70 MW, and cannot fall below 20
    # G2 starts at 0 and reaches 50 MW. At the cap it would rather run 500, having run 450 at a loss of 5.
    ("ramp-product", [100, 580], [450 * (1000 - 30) - 450 * 5, 0]),
]


def watched(lesson, values):
    found = market_figures(lesson.moved(values))
    return [figure_at(found, one.figure) for one in lesson.watch]


def in_link(option):
    return option if isinstance(option, str) else f"{option:g}"


def numbers_in(text):
    return {abs(float(number)) for number in re.findall(r"(?<![\w.])\d+(?:\.\d+)?", text)}


def test_every_lesson_file_is_read_and_no_chapter_is_long():
    assert (len(LESSONS), PROBLEMS) == (len(list(ROOT.glob("dashboard/views/lessons/library/*"))), [])
    assert max(Counter(lesson.chapter for lesson in LESSONS.values()).values()) <= 4


@pytest.mark.parametrize("name", LESSONS)
def test_each_figure_is_computed_or_is_one_of_the_lessons_inputs(name):
    lesson = LESSONS[name]
    found, written = (
        figures(lesson),
        " ".join([lesson.story, lesson.question, lesson.explanation, lesson.hint]),
    )
    assert right_answer(lesson, found) == pytest.approx(lesson.answer, abs=1e-9)
    assert "{" not in markdown(written, found)
    inputs = numbers_in(lesson.case.model_dump_json(exclude_defaults=True))
    if lesson.false_bid:
        inputs.add(lesson.case.storage[0].discharge_cost + lesson.false_bid.shift)
    assert numbers_in(re.sub(r"\{.*?\}|Theorem \d", "", written)) <= inputs


@pytest.mark.parametrize(("name", "values", "expected"), TRIED)
def test_a_hint_leads_where_it_says(name, values, expected):
    assert watched(LESSONS[name], values) == pytest.approx(expected, abs=1e-9)


def test_noon_is_free_only_while_something_is_curtailed():
    lesson = LESSONS["zero-at-noon"]
    found = figures(lesson)
    assert (found["generators"]["Base"]["mw"][12], found["storage"]["Battery"]["charge_mw"][12]) == (10, 8)
    assert found["lmp"][20] == max(found["lmp"])
    # 70 MW fall short of demand less Base's minimum, so Base sets the price.
    assert [watched(lesson, values)[0] for values in ([70, 0], [120, -30])] == pytest.approx([20, -30])


def test_a_batterys_place_matters_only_while_the_line_fills():
    lesson = LESSONS["where-to-stand"]
    assert lesson.case.storage[0].bus != lesson.answer  # or the picture would give it away
    hills = figures(lesson)["options"]["Hills"]
    assert hills["lines"]["Hills-Town"]["flow_mw"][3] == 50
    assert [bus["lmp"][18] for bus in hills["buses"].values()] == pytest.approx([60] * 3)
    assert watched(lesson, ["Town", 90]) == pytest.approx(watched(lesson, ["Hills", 90]), abs=1e-9)


@pytest.mark.parametrize("name", LESSONS)
def test_each_slider_works_to_both_ends_and_changes_a_figure(name):
    lesson = LESSONS[name]
    starts = lesson.starting_values()
    assert lesson.moved(starts) == lesson
    assert lesson.sliders
    for position, slider in enumerate(lesson.sliders):
        ends = slider.choices or slider.range[:2]
        tried = [[*starts[:position], end, *starts[position + 1 :]] for end in ends]
        assert np.ptp([watched(lesson, values) for values in [starts, *tried]], axis=0).max() > 1


@pytest.mark.parametrize("name", LESSONS)
def test_the_market_comes_first_and_the_result_after_a_prediction(name):
    lesson, app = LESSONS[name], open_page("Lessons", f"lesson={name}")
    assert (len(charts(app)), len(app.metric), len(app.sidebar)) == (1, 0, 0)
    assert all(slider.disabled for slider in app.slider)
    wrong = next(option for option in lesson.options if option != lesson.answer)
    assert "Not quite" in words(checked(app.radio("answer").set_value(in_link(wrong)).run()).info)
    assert "Right" in words(checked(app.radio("answer").set_value(in_link(lesson.answer)).run()).success)
    assert (len(charts(app)), words(app.error)) == (2, "")
    assert not any(slider.disabled for slider in app.slider)


def test_a_slider_counts_once_the_lesson_is_answered_and_the_next_lesson_starts_afresh():
    app = open_page("Lessons", "lesson=perfect-forecast&answer=100&try1=3")
    assert "Right" in words(app.success)
    assert metrics(app)[r"LOC under R\-LMP"] == "0"
    assert metrics(checked(app.slider("try1").set_value(1.0).run()))[r"LOC under R\-LMP"] == "100"
    checked(next(button for button in app.button if button.label == "Next lesson").click().run())
    assert set(app.query_params) == {"v", "lesson"}


def test_the_list_shows_the_titles_of_one_chapter():
    app = open_page("Lessons", "answer=25")
    assert app.title[0].value.startswith("Why is the price 35")
    checked(app.button_group("chapter").set_value("where-loc-comes-from").run())
    titles = [lesson.title for lesson in LESSONS.values() if lesson.chapter == "Regret"]
    assert [as_typed(title) for title in app.button_group("title").options] == titles
    assert app.radio("answer").value is None
    assert checked(app.button_group("chapter").set_value("glossary").run()).title[0].value == "Glossary"


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("nobody-bid-35", 25),
        ("stored-mwh", 35),
        ("where-loc-comes-from", 130),
        ("false-bid", 10),
        ("who-pays", 350),
        ("price-maker", 200),
    ],
)
def test_a_released_link_opens_its_lesson_answered(name, answer):
    app = open_page("Lessons", f"v=1&lesson={name}&answer={answer}&max_soc=24")
    assert (words(app.success), words(app.warning)) == (f"Right: **${answer}.00**.", "")


def test_a_lessons_dollars_are_written_like_all_others():
    written = "$5, $5.5, $1,000, $0, ${a/1} and {a/2} MW, in $/MWh"
    shown = "$5.00, $5.5, $1,000, $0, −$2.50 and 3 MW, in $/MWh"
    assert markdown(written, {"a": [-2.5, 3]}) == shown.replace("$", "\\$")


@pytest.mark.parametrize("name", LESSONS)
def test_a_lessons_links_open_its_market(name):
    lesson = LESSONS[name]
    links = open_page("Lessons", f"lesson={name}&answer={in_link(lesson.answer)}").get("page_link")
    to_market = [one.proto for one in links if one.proto.label.startswith("This market")]
    assert len(to_market) >= 2
    for one in to_market:
        app = open_page(one.label.removeprefix("This market in "), one.query_string)
        assert (app.selectbox("example").value, words(app.warning)) == ("own", "")
        assert charts(app)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lecturer_can_add_the_documented_lesson(encoding, tmp_path, monkeypatch):
    (tmp_path / "7-mine.toml").write_text(DOCUMENTED, encoding, newline="\r\n")
    (tmp_path / "8-broken.toml").write_text(DOCUMENTED.replace("max_mw", "maxmw"))
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    app = open_page("Lessons", "lesson=mine&answer=40")
    assert "Right" in words(app.success)
    assert "8-broken.toml: generators[0].maxmw" in words(app.warning)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("case/demand/mw/2", "case/demand/mw/3", "there is no '3'"),
        ("case/demand/mw/2", "case/generators/Peeker/cost", "there is no 'Peeker'"),
        ("case/demand/mw/2", "case/demand", "cannot stand at its start"),
        ("[90, 110, 1]", "[0, 50, 1]", "cannot stand at its start, 101"),
        ("[90, 110, 1]", "[90, 110, 0]", "a positive step"),
        ("range = [90, 110, 1]", "", "either range or choices"),
        ("[10, 25, 40]\nanswer = 40", '["a", "b"]\nanswer = "a"', "the choices of the first slider"),
        ("title =", "titel =", "titel: there is no such key"),
        ('label = "Demand', 'lable = "Demand', "lable: there is no such key"),
        ('\nfigure = "lmp/2"', '\nfigure = "lmp/3"', "figure: the path 'lmp/3' leads nowhere"),
        ('\nfigure = "lmp/2"', '\nfigure = "lmp"', "not a number"),
        ('"lmp/2" }', '"price/2" }', "watch: the path 'price/2' leads nowhere"),
        ("Peaker/mw/2}", "Peeker/mw/2}", "explanation: the path"),
        ("the last MW", "{nothing}", "hint: the path"),
        ('chart = "price"', 'chart = "price"\nsingle_price = 3', "does not meet the conditions"),
        ("[case]", '[false_bid]\nside = "charge"\nshift = 1\n[case]', "unit must name a battery"),
        ('chart = "price"', 'chart = "map"', "needs a case with a network"),
    ],
)
def test_the_fault_of_a_file_is_named(old, new, message, tmp_path, monkeypatch):
    (tmp_path / "mine.toml").write_text(DOCUMENTED.replace(old, new), "utf-8")
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    lessons, problems = load_lessons()
    assert "mine" not in lessons
    assert message in problems[0]


def test_a_file_that_replaces_a_lesson_says_so_and_opens(tmp_path, monkeypatch):
    for name in ("1-false-bid", "2-mine", "3-mine", "glossary"):
        (tmp_path / f"{name}.toml").write_text(DOCUMENTED, "utf-8")
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    app = open_page("Lessons", "lesson=false-bid&answer=40")
    assert "Right" in words(app.success)
    assert "1-false-bid.toml replaces the built-in lesson “Can a false bid pay?”" in words(app.info)
    assert "3-mine.toml replaces 2-mine.toml" in words(app.info)
    assert "glossary.toml: the glossary has that name" in words(app.warning)
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "mistyped"))
    assert load_lessons()[1] == [f"{FOLDER_VARIABLE} does not name a folder."]


def test_every_built_in_lesson_passes_the_check_of_an_added_one(tmp_path, monkeypatch):
    for path in ROOT.glob("dashboard/views/lessons/library/*"):
        (tmp_path / f"my-{path.name}").write_bytes(path.read_bytes())
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    lessons, problems = load_lessons()
    assert (list(lessons.values()), problems) == (2 * list(LESSONS.values()), [])


@pytest.mark.parametrize(
    ("query", "gains"),
    [
        ("lesson=false-bid&answer=10", ["+10", "0"]),
        ("lesson=false-bid&answer=10&try1=-4", ["0", "−20"]),
        ("lesson=price-maker&answer=200", ["0", "+200"]),
    ],
)
def test_incentives_opens_with_the_lessons_false_bid(query, gains):
    links = open_page("Lessons", query).get("page_link")
    (link,) = (one.proto for one in links if one.proto.label == "This market in Incentives")
    assert list(metrics(open_page("Incentives", link.query_string)).values()) == gains
