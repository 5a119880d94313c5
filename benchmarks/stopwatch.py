"""CPU time and peak memory, and the report that holds them against their targets."""

from __future__ import annotations

import json
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean

import engine
from engine import Case, case_json

SECONDS_PER_TURN = 0.4
LONG_JOB_S = 2.0  # a longer job is not run again to be timed warm
SECONDS_PER_ROW = 12.0  # no further round starts after this

Job = Callable[[], object]


class Report:
    def __init__(self, rounds: int) -> None:
        self.rounds, self.missed = rounds, 0

    def seconds(self, *jobs: Job) -> list[float]:
        """Each job's mean CPU time. Jobs take turns, so that a busy spell slows them alike.

        The least time would flatter a short job, which can fit into a quiet spell.
        """
        return self._mean(lambda: [cpu_time(job) for job in jobs])

    def in_processes(self, *jobs: tuple[Case, str]) -> list[float]:
        """For each job, a case and a statement about `case`: the whole process's time, then the warm one."""
        return self._mean(lambda: [figure for job in jobs for figure in fresh_process(*job)[:2]])

    def _mean(self, one_round: Callable[[], list[float]]) -> list[float]:
        rounds = [one_round()]
        while len(rounds) < self.rounds and sum(map(sum, rounds)) < SECONDS_PER_ROW:
            rounds.append(one_round())
        return [fmean(column) for column in zip(*rounds, strict=True)]

    def line(
        self, label: str, value: float, unit: str, least: float = 0.0, most: float = 0.0, aim: float = 0.0
    ) -> None:
        """`least` or `most` is a target. `aim` is only shown."""
        target = ""
        if least or most:
            met = value >= least if least else value <= most
            self.missed += not met
            target = f"{'at least' if least else 'at most'} {least or most:g}: {'met' if met else 'MISSED'}"
        if aim:
            target += f"; the aim is {aim:g}"
        decimals = 3 if unit == "s" and value < 10 else 2 if value < 10 else 1 if value < 100 else 0
        print(f"  {label:<52}{value:>10,.{decimals}f} {unit:<3} {target}".rstrip(), flush=True)

    def memory(self, case: Case, days: int, most: float = 0.0) -> None:
        self.megabytes(
            f"peak memory of a fresh process, days = {days:,}",
            fresh_process(case, f"engine.study(case, {days})", warm=False)[2],
            most,
        )

    def megabytes(self, label: str, peak: float, most: float) -> None:
        if peak:
            self.line(label, peak, "MB", most=most)
        else:
            print("  Peak memory is measured on Linux only.")


def cpu_time(job: Job) -> float:
    """A short job is repeated until it has filled its turn."""
    start, runs = time.process_time(), 0
    while (spent := time.process_time() - start) < SECONDS_PER_TURN:
        job()
        runs += 1
    return spent / runs


def fresh_process(case: Case, statement: str, warm: bool = True) -> list[float]:
    """The CPU time of a new process up to the statement's end, that of the statement warm, and peak MB."""
    command = [sys.executable, "-m", "benchmarks.stopwatch", statement, *["warm"] * warm]
    output = subprocess.check_output(command, input=case_json(case).encode(), cwd=Path(__file__).parents[1])
    return list(json.loads(output))


def _time_this_process(statement: str, warm: bool) -> list[float]:
    job = partial(exec, statement, {"engine": engine, "case": engine.parse_case(sys.stdin.buffer.read())})
    start = time.process_time()
    job()
    whole, status = time.process_time(), Path("/proc/self/status")
    # Not getrusage, whose figure a child inherits from its much larger parent.
    peak = int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6 if status.exists() else 0.0
    return [whole, cpu_time(job) if warm and whole - start < LONG_JOB_S else whole - start, peak]


if __name__ == "__main__":
    print(json.dumps(_time_this_process(sys.argv[1], warm=len(sys.argv) > 2)))
