import tomllib
from urllib.parse import parse_qs, urlsplit

import pytest
import tomli_w

from dashboard.views.lessons.figure_list import figures_of
from dashboard.views.lessons.lesson_files import figure_at, load_lessons
from dashboard.views.lessons.own_lessons import read_own, tamed, toml_bytes
from dashboard.views.lessons.writer import options
from engine import InputError, example, run
from engine.case.packing import pack_bytes
from tests.dashboard.app import as_typed, checked, full_line, metrics, open_page, words, wrong_forecast
from tests.dashboard.views.test_lessons import DOCUMENTED


def changed(**fields):
    return tomli_w.dumps(tomllib.loads(DOCUMENTED) | fields).encode()


def test_every_built_in_lesson_survives_its_file_and_fits_in_a_link():
    for lesson in load_lessons()[0].values():
        assert read_own(toml_bytes(lesson)) == lesson
        assert pack_bytes(toml_bytes(lesson))


@pytest.mark.parametrize("case", [wrong_forecast("A/B 1"), full_line(), example("three-bus")], ids=range(3))
def test_every_listed_figure_is_in_the_results(case):
    found = run(case).to_dict()
    values = {
        name: figure_at(found, figure.path + "/1" * figure.by_interval)
        for name, figure in figures_of(case).items()
    }
    known = {"A/B 1: lost opportunity cost (LOC) under R-LMP": 130, "R-LMP at bus East": 30}
    assert all(values[name] == pytest.approx(known[name]) for name in known.keys() & values.keys())


def test_only_emphasis_and_lists_are_left_as_markdown():
    assert tamed("*a* **b** _c_\n- ${x}\n  1. d", {"x": 5}) == "*a* **b** _c_\n- \\$5\\.00\n  1. d"
    assert tamed("![a](b) <i> `c` \\*", {}) == "\\!\\[a\\]\\(b\\) \\<\u2060i\\> \\`c\\` \\\\*".replace(
        "\u2060", ""
    )
    assert tamed("* * * a\n# b", {}) == "* \\* \\* a\n\\# b"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (changed(case="../cases/mine.json"), "no example is named"),
        (changed(story="a" * 3001), "3,000 characters"),
        (changed(options=list(range(30, 50))), "12 options"),
        (changed(options=[40, float("inf")]), "finite"),
        (
            changed(sliders=[{"label": "a", "sets": ["story"], "choices": ["a"], "start": "a"}]),
            "may set only",
        ),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b" " * 200_001, "200 kB"),
    ],
    ids=range(7),
)
def test_a_lesson_past_a_bound_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_own(content)


def test_the_options_hold_the_right_answer_once():
    assert options(25, "30; $10, 25 27,5") == (10, 25, 27.5, 30)
    for answer in (0, 0.004, -3, 25, 130.125, 1e9):
        assert len(set(options(answer, ""))) == 4
        assert answer in options(answer, "")
    with pytest.raises(InputError, match="'ten' is not a number"):
        options(25, "ten")


def test_a_lesson_in_a_link_is_answered_and_moved():
    app = open_page("Lessons", f"own={pack_bytes(DOCUMENTED.encode())}")
    assert "not one of TLMP Lab's lessons" in words(app.caption)
    assert "Right" in words(checked(app.radio("answer").set_value("40").run()).success)
    assert [*metrics(checked(app.slider("try1").set_value(95.0).run())).values()] == ["10"]
    cut = open_page("Lessons", f"own={pack_bytes(DOCUMENTED.encode())[:-9]}")
    assert "The lesson in it: it is cut off" in words(cut.warning)


def test_a_draft_outlives_a_mistake_and_a_reload_and_its_link_opens_it():
    app = open_page("Lessons", "lesson=write", wrong_forecast())
    app.text_area("draft story").set_value("A *peak* that {never} comes")
    app.selectbox("draft figure").set_value("Battery: lost opportunity cost (LOC) under R-LMP")
    assert "there is no 'never'" in words(checked(app.run()).error)
    values = app.session_state["link"].values
    app = open_page("Lessons", "&".join(f"{key}={value}" for key, value in values.items()))
    assert app.text_area("draft story").value == "A *peak* that {never} comes"
    checked(app.text_area("draft story").set_value("A *peak*").run())
    checked(app.button("hand out").click().run())
    packed = parse_qs(urlsplit(app.code[0].value).query)["own"][0]
    student = open_page("Lessons", f"own={packed}&answer=130")
    assert as_typed(student.success[0].value) == "Right: **$130.00**."


def test_the_writer_offers_the_figures_of_reserve():
    case = example("reserve-price").replace(storage=[wrong_forecast().storage[0]])
    found, offered = run(case).to_dict(), figures_of(case)
    values = {name: figure_at(found, one.path + "/3" * one.by_interval) for name, one in offered.items()}
    assert values["The up reserve price"] == pytest.approx(28 - 17)
    assert values["G3: up reserve (MW)"] == pytest.approx(190)
    assert not any("reserve" in name.lower() for name in figures_of(wrong_forecast()))
