"""The JSON that commits b270591 and 0b0f5a9 gave. Keys may be added; each stored one keeps its value.

A verdict's `reason` is prose, and is not stored.
"""

import json
from pathlib import Path

import pytest

STORED = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("figures/*.json")}


def changes(stored, found, path=""):
    if isinstance(stored, dict):
        return [line for key in stored for line in changes(stored[key], found.get(key, {}), f"{path}/{key}")]
    if isinstance(stored, list) and len(stored) == len(found):
        return [line for n, item in enumerate(stored) for line in changes(item, found[n], f"{path}/{n}")]
    expected = pytest.approx(stored, rel=1e-9, abs=1e-7) if isinstance(stored, float) else stored
    return [] if found == expected else [f"{path}: was {stored}, is {found}"]


@pytest.mark.parametrize(
    ("name", "command"), [(name, command) for name in sorted(STORED) for command in STORED[name]["results"]]
)
def test_each_released_key_keeps_its_value(cli, tmp_path, name, command):
    case = STORED[name]["case"]
    if isinstance(case, dict):
        (tmp_path / "case.json").write_text(json.dumps(case))
        case = tmp_path / "case.json"
    action, *options = command.split()
    assert changes(STORED[name]["results"][command], cli.json(action, case, *options)) == []


def test_a_changed_or_missing_value_shows():
    stored = {"lmp": [25.0, 30.0], "books": {"loc": 1.0}}
    assert changes(stored, {"lmp": [25.0, 30.0], "books": {"loc": 1.0, "new": 2.0}}) == []
    assert len(changes(stored, {"lmp": [25.0, 30.0001], "books": {}})) == 2
