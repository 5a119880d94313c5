"""What a link leaves out, as commit 0b0f5a9 filled it in."""

import json
from pathlib import Path

import pytest

from dashboard.jobs import budget

from .default_days import VIEWS, cases, default_days

RELEASED = json.loads((Path(__file__).parent / "default_days.json").read_text())
CASES = cases()


@pytest.mark.parametrize("name", RELEASED)
def test_each_view_opens_with_its_released_days_whatever_the_estimate(name, monkeypatch):
    monkeypatch.delattr(budget, "estimate")
    found = {view: default_days(CASES[name], view) for view in VIEWS}
    assert found == dict(zip(VIEWS, RELEASED[name], strict=True))
