"""A fault in Numba or in its cache only costs time."""

import importlib
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numba
import pytest
from packaging.requirements import Requirement

import engine
from engine.clearing import methods

ROOT = Path(engine.__file__).parents[1]
KERNEL = """
from typing import NamedTuple
from .compiling import compiled

class Pair(NamedTuple):
    one: float
    other: float

@compiled
def product(pair):
    return pair.one * pair.other
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Imports a small kernel afresh under a name, and tells whether its code came from the cache."""
    folder = tmp_path / "outer" / "inner"
    folder.mkdir(parents=True)
    for name in ("compiling.py", "kernel_cache.py"):
        shutil.copy(Path(methods.__file__).with_name(name), folder)
    (folder / "small.py").write_text(KERNEL)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def from_cache(package="inner"):
        with monkeypatch.context() as patch:
            patch.syspath_prepend(folder.parents[package.count(".")])
            try:
                small = importlib.import_module(f"{package}.small")
                assert small.product(small.Pair(6.0, 7.0)) == 42
                return bool(small.product.stats.cache_hits)
            finally:
                for name in [name for name in sys.modules if name.partition(".")[0] in ("inner", "outer")]:
                    del sys.modules[name]

    return from_cache


def test_two_import_names_each_have_their_cache(start):
    assert [start(name) for name in ("inner", "outer.inner") * 2] == [False, False, True, True]


def flipped(content):
    middle = len(content) // 4
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("kind", "damage"), [("nbi", lambda _: b""), ("nbc", lambda content: content[:99]), ("nbc", flipped)]
)
def test_a_damaged_cache_is_made_again(start, tmp_path, kind, damage):
    start()
    (file,) = tmp_path.rglob(f"*.{kind}")
    file.write_bytes(damage(file.read_bytes()))
    assert [start(), start()] == [False, True]


def test_a_cache_that_cannot_be_written_is_done_without(start, tmp_path):
    start()
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()  # which stops even root
    assert not start()


def test_without_numba_heavy_work_gives_the_same_books():
    job = "engine.study(engine.example('paper-study').replace(scenarios=5), 60).books_frame()['loc'].sum()"
    script = (
        f"import sys; sys.modules['numba'] = None; import engine; print({job}); "
        "assert 'engine.clearing.methods.compiling' in sys.modules; "
        "assert 'engine.clearing.methods.kernel' not in sys.modules"
    )
    found = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, cwd=ROOT)
    assert float(found.stdout) == pytest.approx(eval(job), rel=1e-9)


@pytest.mark.parametrize(
    ("platform", "machine", "python", "versions"),
    [
        ("darwin", "x86_64", "3.13", ["0.62.1"]),
        ("darwin", "x86_64", "3.14", []),
        ("darwin", "arm64", "3.14", ["0.62.1", "0.63.0"]),
        ("linux", "x86_64", "3.11", ["0.62.1", "0.63.0"]),
    ],
)
def test_no_machine_is_asked_for_a_numba_that_has_no_wheel(platform, machine, python, versions):
    there = {"sys_platform": platform, "platform_machine": machine, "python_version": python}
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    asked = [Requirement(line) for line in lines if line.startswith("numba")]
    asked = [one for one in asked if one.marker is None or one.marker.evaluate(there)]
    assert [found for one in asked for found in one.specifier.filter(["0.62.1", "0.63.0"])] == versions


def test_cvxpy_leaves_the_warning_filters_of_other_threads_alone(monkeypatch):
    from cvxpy.reductions.solvers.solving_chain import SolvingChain

    from engine.clearing.check import cvxpy_model

    solve, seen = SolvingChain.solve_via_data, []

    def watched(*arguments, **options):
        seen.append(list(warnings.filters))
        return solve(*arguments, **options)

    monkeypatch.setattr(SolvingChain, "solve_via_data", watched)
    monkeypatch.setitem(cvxpy_model._OPTIONS, "SCS", {"max_iters": 2})  # cvxpy warns of such an answer
    warnings.simplefilter("error")
    with pytest.raises(engine.SolverError):
        engine.run("paper-study", one_shot=True, solver="scs")
    assert seen == [warnings.filters]
