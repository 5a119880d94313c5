"""The homework page, and the links of the plan for a class."""

import re
from urllib.parse import urlsplit

import pytest

from dashboard.jobs import budget
from engine.homework.printing import files
from engine.homework.sheets import sheets
from tests.dashboard.app import checked, metrics, open_page, words
from tests.test_docs import page

LINKS = re.findall(r"\]\((http://localhost:8501[^)]*)\)", page("teaching.md"))


def opened(link):
    address = urlsplit(link)
    return open_page(address.path.strip("/").replace("_", " ") or "Overview", address.query)


def downloads(app):
    return [button.proto.label for button in app.main.get("download_button")]


@pytest.mark.parametrize("link", LINKS)
def test_a_link_of_the_plan_opens_with_nothing_ignored(link):
    app = opened(link)
    assert (app.session_state.link.ignored, words(app.error)) == ([], "")
    assert app.title


def test_a_link_of_the_key_opens_on_its_answer():
    """The LOC was worked out from the printed sheet."""
    link = files(sheets(["Zoë Lee"], 7))["key.csv"].decode().strip().rpartition(",")[2]
    assert metrics(opened(link))["LOC under R-LMP"] == "120"


def test_files_are_made_on_request_and_never_offered_for_other_settings():
    app = open_page("Lessons", "lesson=homework")
    assert downloads(app) == []
    checked(app.button("homework make").click().run())
    assert downloads(app) == ["Sheets to print", "Worked solutions", "Key (CSV)"]
    assert downloads(checked(app.number_input("homework seed").set_value(4817).run())) == []
    assert "4817" not in str(app.query_params)
    assert "2,000" in words(checked(app.number_input("homework students").set_value(2001).run()).error)


def test_past_the_budget_the_page_offers_the_command(monkeypatch):
    monkeypatch.setenv(budget.VARIABLE, "1")
    app = open_page("Lessons", "lesson=homework")
    app.number_input("homework students").set_value(2000).run()
    checked(app.button("homework make").click().run())
    assert app.code[0].value == "tlmp-lab homework --students 2000 --seed 0 --out homework"
