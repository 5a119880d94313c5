import pytest

from engine import case_json


@pytest.fixture
def saved(tmp_path):
    def save(case):
        (tmp_path / "case.json").write_text(case_json(case), encoding="utf-8")
        return tmp_path / "case.json"

    return save
