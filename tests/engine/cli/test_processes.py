"""Stopping a command, and output that cannot be written or that meets older files."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from benchmarks.server import ROOT
from engine.cli.earlier_exports import exported_tables

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX's signals and limits")

# Market split: a program of 50 binary variables that takes HiGHS hours, inside one call.
ENDLESS_SOLVE = """
import ctypes, highspy, numpy as np
from engine.clearing.methods.highs_model import HighsModel
def run(*_):
    highs, weights = highspy.Highs(), np.random.default_rng(0).integers(100, size=(6, 50))
    highs.silent()
    chosen = highs.addBinaries(50)
    for row in weights:
        highs.addConstr(highs.qsum(int(w) * x for w, x in zip(row, chosen)) == int(row.sum()) // 2)
    ctypes.CDLL(None).signal(2, ctypes.c_void_p(1))  # and Ctrl-C is taken from Python, as SCS takes it
    print("solving", flush=True)
    highs.run()
HighsModel.run = run
"""


@contextmanager
def command(*arguments, before="", stdout=subprocess.PIPE):
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"from engine.cli import main\n{before}\nraise SystemExit(main())"
    )
    line = [sys.executable, "-c", script, *map(str, arguments)]
    with subprocess.Popen(
        line, cwd=ROOT, stdout=stdout, stderr=subprocess.PIPE, text=True, process_group=0
    ) as run:
        try:
            yield run
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(run.pid, signal.SIGKILL)


@posix
def test_ctrl_c_ends_a_long_solve_and_leaves_no_draft(tmp_path):
    with command(
        "study", "paper-study", "--days", 1, "--per-day", tmp_path / "d.csv", before=ENDLESS_SOLVE
    ) as run:
        assert run.stdout.readline() == "solving\n"
        assert list(tmp_path.iterdir())
        time.sleep(0.5)
        run.send_signal(signal.SIGINT)
        assert (run.communicate(timeout=30), run.returncode) == (("", ""), 130)
    assert not list(tmp_path.iterdir())


@posix
def test_sigterm_leaves_no_worker_and_no_draft(tmp_path):
    job = ["study", "paper-study", "--days", "100000", "--schemes", "pmp", "--workers", "2", "--per-day"]
    with command(*job, tmp_path / "days.csv") as run:
        while run.poll() is None and len(psutil.Process(run.pid).children()) < 3:  # with the resource tracker
            time.sleep(0.05)
        time.sleep(0.3)
        run.terminate()
        _, err = run.communicate(timeout=30)  # the pipes close only when the last worker has gone
    assert run.returncode == 143
    assert "Traceback" not in err
    assert not list(tmp_path.iterdir())


@posix
def test_a_workbook_that_cannot_be_written_is_one_line_of_error(tmp_path):
    (older := tmp_path / "out.xlsx").write_text("older")
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    with command("run", "paper-study", "--export", older, before=no_room) as run:
        _, err = run.communicate(timeout=60)
    assert (run.returncode, err) == (
        2,
        f"error: {older}: cannot be written: File too large, in the folder for temporary files\n",
    )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["older"]


def test_a_full_standard_output_is_an_error(cli, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(sys.stdout, "write", full)
    assert cli("case", "paper-study") == (
        1,
        "",
        "error: the output cannot be written: No space left on device\n",
    )


@pytest.mark.parametrize("name", ["x" * 300, "x" * 300 + ".xlsx"])
def test_a_name_that_is_too_long_is_refused(cli, tmp_path, name):
    assert str(tmp_path) in cli.refusal("run", "paper-study", "--export", tmp_path / name)


def test_an_export_that_fails_replaces_no_table(cli, tmp_path):
    (tmp_path / "market.csv").write_text("older")
    (tmp_path / "totals.csv").mkdir()
    assert "totals.csv" in cli.refusal("run", "paper-study", "--export", tmp_path)
    assert (tmp_path / "market.csv").read_text() == "older"


def test_a_used_folder_holds_the_last_run_alone(cli, tmp_path):
    for number, job in enumerate(
        [
            "run three-bus",
            "run paper-study",
            "causes paper-study --days 2",
            "sweep paper-study --days 2 --parameter window --values 2",
            "theorems paper-study --days 1",
            "bids paper-study --days 2",
            "study paper-study --days 2",
        ]
    ):
        fresh, used = tmp_path / str(number), tmp_path / "used"
        assert [cli(*job.split(), "--export", folder)[0] for folder in (fresh, used)] == [0, 0]
        assert sorted(os.listdir(used)) == sorted(os.listdir(fresh))
        assert set(exported_tables(fresh)) == set(fresh.iterdir())  # a new table must be made known


def test_a_user_s_own_files_stay(cli, tmp_path):
    own = {"lines.csv": "name,from_bus,to_bus\n", "notes.txt": "mine", "old.csv": "dispatch,cost,cost_se\n"}
    for name, text in own.items():
        (tmp_path / name).write_text(text)
    assert cli("run", "paper-study", "--export", tmp_path)[0] == 0
    assert {name: (tmp_path / name).read_text() for name in own} == own
