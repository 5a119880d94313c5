"""The manual's examples run, and what it names exists."""

import re
from importlib import import_module
from pathlib import Path

import pytest

import engine
from engine import (
    Bus,
    Case,
    Demand,
    Generator,
    Line,
    Network,
    Reserve,
    Reserves,
    Step,
    Storage,
    parse_case,
    run,
)

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


@pytest.mark.parametrize("name", ["python.md", "real-days.md"])
def test_the_python_examples_print_what_the_page_shows(name, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "\n".join(blocks(name, "python")).replace("import tlmp_lab as", "import engine as")
    exec(code, {"__name__": "docs"})
    shown = re.findall(r"# prints (.*)", code)
    assert shown
    assert capsys.readouterr().out.splitlines() == shown


def test_the_case_file_page_has_every_field_and_an_example_that_runs():
    for model in (Case, Demand, Generator, Storage, Step, Network, Bus, Line, Reserves, Reserve):
        assert not [
            field for field in model.model_fields if not re.search(rf"[`.]{field}`", page("case-file.md"))
        ]
    assert run(parse_case(blocks("case-file.md", "json")[0].encode())).notices == []


def test_the_paper_map_names_real_functions_and_tests():
    functions = re.findall(r"`engine\.([\w.]+)\.(\w+)`", page("paper-map.md"))
    tests = re.findall(r"`([\w/]+\.py)::(\w+)`", page("paper-map.md"))
    assert min(len(functions), len(tests)) > 10
    for module, name in functions:
        assert hasattr(import_module(f"engine.{module}"), name), name
    for file, name in tests:
        assert f"def {name}(" in (ROOT / "tests" / "engine" / file).read_text(encoding="utf-8"), name


def test_the_python_page_lists_every_public_name():
    assert [name for name in engine.__all__ if f"`{name}`" not in page("python.md")] == []


def test_every_path_that_a_doc_names_exists():
    docs = " ".join(
        path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    )
    paths = re.findall(r"`((?:engine|dashboard|tests|benchmarks|pages)/[\w./-]*)`", docs)
    assert len(paths) > 5
    assert [path for path in paths if not (ROOT / path).exists()] == []
