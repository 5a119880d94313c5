"""The public functions, classes, methods and flags of commit 0b0f5a9. A `*` marks a keyword-only argument."""

import inspect
import json
from functools import reduce
from pathlib import Path

import pytest

import engine
from engine.cli.arguments import build_parser

RELEASED = json.loads((Path(__file__).parent / "interface.json").read_text())


def broken_calls(function, released):
    """What would stop a call that used the released arguments, by place or by name."""
    now = inspect.signature(function).parameters.values()
    by_place = [one.name for one in now if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)]
    placed, names = [name for name in released if name[0] != "*"], {name.lstrip("*") for name in released}
    required = {one.name for one in now if one.default is one.empty and "VAR" not in one.kind.name}
    moved = [] if by_place[: len(placed)] == placed else ["order"]
    return [*moved, *(names - {one.name for one in now}), *(required - names)]


def test_every_released_name_takes_its_released_arguments():
    for name, arguments in RELEASED["python"].items():
        found = reduce(getattr, name.split("."), engine)
        assert "." in name or name in engine.__all__
        assert arguments is None or broken_calls(found, arguments) == [], name


def test_a_changed_signature_shows():
    assert broken_calls(lambda case, day=0, *, new=1: None, ["case", "day"]) == []
    assert broken_calls(lambda case, new=1, day=0: None, ["case", "day"]) == ["order"]
    assert broken_calls(lambda case, new: None, ["case", "*solver"]) == ["solver", "new"]


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_every_released_flag_is_still_taken(capsys, command):
    with pytest.raises(SystemExit):
        build_parser().parse_args([command, "--help"])
    words = set(capsys.readouterr().out.replace(",", " ").split())
    assert set(RELEASED["flags"][command]) <= words
