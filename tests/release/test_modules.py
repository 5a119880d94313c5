"""The module names of commit b270591, and the layers that replaced them."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.server import ROOT
from engine.released import MOVED

SCRIPT = Path(__file__).parent / "import_every_module.py"
RELEASED_MODULES = 85


def modules_imported(prefix, folder):
    env = os.environ | {"PYTHONPATH": str(folder)}
    return int(subprocess.check_output([sys.executable, SCRIPT, prefix], env=env))


def test_every_released_module_imports_from_a_checkout():
    assert modules_imported("", ROOT) == RELEASED_MODULES


def test_the_project_uses_only_the_new_names():
    gone = {f"engine.{old}" for old, new in MOVED.items() if not new.startswith(f"{old}.")}
    for folder in ("engine", "charts", "dashboard", "benchmarks", "tests"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.ImportFrom):
                    package = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
                    module = ".".join([*package, *filter(None, [node.module])])
                    assert not gone & {module, *(f"{module}.{name.name}" for name in node.names)}, path


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("engine/clearing/window.py", "from ..pricing import lmp"),
        ("engine/studies/sweeps.py", "import altair"),
        ("charts/kinds.py", "import streamlit"),
        ("dashboard/state/link.py", "from dashboard.frame import page"),
    ],
)
def test_the_layer_check_fails_on_a_wrong_import(tmp_path, file, line):
    for folder in ("engine", "charts", "dashboard"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    with (tmp_path / file).open("a") as source:
        source.write(line)
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert f"{file.removesuffix('.py').replace('/', '.')} ->" in done.stdout
