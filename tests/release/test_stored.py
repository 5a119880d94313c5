"""Links and lesson files made by commit 0b0f5a9, with the dollar figures that its pages showed."""

import json
import re
from pathlib import Path

import pytest

from dashboard.views.lessons.lesson_files import (
    FOLDER_VARIABLE,
    figures,
    load_lessons,
    right_answer,
)
from tests.dashboard.app import charts, open_page

HERE = Path(__file__).parent
LINKS = json.loads((HERE / "links.json").read_text())


def amounts(texts):
    return [float(re.sub(r"[\\$,]", "", text).replace("−", "-")) for text in texts if text]


@pytest.mark.parametrize("stored", LINKS, ids=lambda stored: stored["why"])
def test_a_released_link_shows_its_figures(stored):
    app = open_page(stored["page"], stored["query"])
    assert not [*app.warning, *app.error]
    # The release showed 298.71 − 232.24 = 66.48. A page now gives the cent that makes its sum come out.
    rounded = stored.get("rounded_to_add_up", {})
    for key, part in (("figures", "value"), ("changes", "delta")):
        shown = amounts(getattr(metric, part) for metric in app.metric)
        assert shown == [rounded.get(str(one), one) for one in stored[key]]


@pytest.mark.parametrize(("name", "answer"), [("released-false-bid", 10), ("released-bus-pays-115", 70)])
def test_a_released_lesson_file_opens_with_its_answer(name, answer, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(HERE / "lessons"))
    lessons, problems = load_lessons()
    assert problems == []
    assert right_answer(lessons[name], figures(lessons[name])) == pytest.approx(answer)
    app = open_page("Lessons", f"lesson={name}&answer={answer}")
    assert app.success
    assert charts(app)
    assert not app.warning
