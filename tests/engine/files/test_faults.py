"""Small made-up files that are easy to misread. faults/index.json has each command and its right result."""

import json
from functools import reduce
from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("faults")
INDEX = json.loads((FOLDER / "index.json").read_text(encoding="utf-8"))


def at(result, path):
    return reduce(
        lambda part, key: part[int(key) if isinstance(part, list) else key], path.split("/"), result
    )


@pytest.mark.parametrize("name", INDEX)
def test_the_right_result(name, cli, monkeypatch):
    fault = INDEX[name]
    monkeypatch.chdir(FOLDER)
    code, out, err = cli(*fault["args"], *["--json"] * (fault["args"][0] != "case"))
    if "refused_with" in fault:
        assert code == 2
        assert all(word in err.lower() for word in fault["refused_with"]), err
        return
    assert code == 0, err
    assert fault.keys() & {"expect", "warning_with"}
    warnings = [line.lower() for line in err.splitlines() if line.startswith("warning: ")]
    if "warning_with" in fault:
        assert any(all(word in line for word in fault["warning_with"]) for line in warnings), err
    for path, value in fault.get("expect", {}).items():
        assert at(json.loads(out), path) == pytest.approx(value, abs=1e-6)
