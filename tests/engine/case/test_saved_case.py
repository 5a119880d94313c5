import json

import pytest

from engine import InputError, case_json, example, load_case, parse_case
from engine.case.case_file import SavedCase, load_saved_case, parse_saved_case

CASE = example("paper-study")


def test_a_file_holds_the_day_and_the_way_of_dispatch(tmp_path):
    path = tmp_path / "case.json"
    path.write_text(case_json(CASE, day=7, one_shot=True))
    assert load_saved_case(path) == load_saved_case(json.loads(path.read_text())) == SavedCase(CASE, 7, True)


def test_the_usual_day_and_dispatch_add_no_key():
    assert json.loads(case_json(CASE)).keys().isdisjoint({"day", "one_shot"})
    assert parse_saved_case(case_json(CASE)) == SavedCase(CASE, 0, False)


@pytest.mark.parametrize("read", [parse_case, lambda text: load_case(json.loads(text))])
def test_python_says_what_a_case_leaves_behind(read):
    with pytest.warns(UserWarning, match=r"run\(case, day=7, one_shot=True\)"):
        assert read(case_json(CASE, day=7, one_shot=True)) == CASE


@pytest.mark.parametrize(("key", "value"), [("day", -1), ("day", 1.5), ("day", "3"), ("one_shot", "yes")])
def test_a_bad_setting_is_named(key, value):
    with pytest.raises(InputError, match=f"^{key}: must be"):
        load_saved_case(CASE.to_dict() | {key: value})
