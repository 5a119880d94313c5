"""A class on one server, on 127.0.0.1. It stops by itself. Run: make load-test"""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from itertools import cycle
from random import Random
from urllib.parse import parse_qsl, urlencode

import numpy as np
import psutil

from .server import Server, serving
from .upload_memory import SHAPES
from .visitor import Visitor, visiting

VISITORS, SECONDS_BETWEEN_MOVES, SECONDS_BETWEEN_UPLOADS = 100, 10, 60
MOST_SECONDS, MOST_MB, MOST_GROWTH = 1.0, 690, 0.05
MINUTES_TO_LEVEL_OFF = 8  # memory is compared over the second half, and the cache must be full by then
_STUDENTS = (
    "",
    "Dispatch",
    "Pricing",
    "Pricing?pricing_view=loc",
    "Dispatch?example=solar-day",
    "Network?example=wind-behind-a-line",
    "Lessons?answer=25",
)
_STUDIES = ("", "incentives_view=smarter")
_PLAY_BUTTONS, _HOURS_OF_PLAY = ("play_charge", "play_hold", "play_sell", "play_obey"), 8
_SIZE = "Maximum SOC (MWh)"
_SLIDERS = {_SIZE: (0.1, 1.0), "Charging efficiency (%)": (0.0, 1.0), "Forecast error (%)": (0.0, 0.25)}


@dataclass
class Visit:
    opening: float  # seconds
    errors: list[str]
    waits: list[float] = field(default_factory=list)
    rounds: int = 0  # of Play, finished


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=15, help="how long to run (default: 15)")
    parser.add_argument("--visitors", type=int, default=VISITORS, help=f"at least 3 (default: {VISITORS})")
    parser.add_argument(
        "--one-core", action="store_true", help="confine the server to one core (Linux, Windows)"
    )
    parser.add_argument("--play", action="store_true", help="all play in one class, whose board is open")
    parser.add_argument(
        "--pace", type=float, default=SECONDS_BETWEEN_MOVES, help="seconds between one's moves (default: 10)"
    )
    args = parser.parse_args()
    if not 0.25 <= args.minutes <= 60 or args.visitors < 3 or not 0 <= args.pace <= 60:
        parser.error("it needs 0.25 to 60 minutes, at least 3 visitors, and a pace of 0 to 60 seconds")
    with serving() as server, ThreadPoolExecutor(1) as threads:
        process, memory = psutil.Process(server.pid), []
        if args.one_core:
            for thread in process.threads():
                psutil.Process(thread.id).cpu_affinity(process.cpu_affinity()[:1])
        run = threads.submit(_game if args.play else _lab, server, args.visitors, args.minutes, args.pace)
        while wait([run], timeout=0.2).not_done:
            memory.append(process.memory_info().rss / 1e6)
    errors, moves = run.result()
    checks = verdicts(errors, moves, memory, args.minutes)
    for figure, met in checks.items():
        print(f"  {'met   ' if met else 'MISSED'} {figure}")
    return 0 if all(checks.values()) else 1


def _lab(server: Server, visitors: int, minutes: float, pace: float) -> tuple[list[str], list[float]]:
    """Students on all pages, beside studies and uploads. Returns the errors, and the seconds of each move."""
    file = SHAPES["one-series"]()
    end = time.monotonic() + 60 * minutes
    with ThreadPoolExecutor(visitors) as threads:
        visits = [threads.submit(_analyst, server, end), threads.submit(_uploader, server, file, end)]
        visits += [threads.submit(_student, server, number, pace, end) for number in range(visitors - 2)]
    analyst, uploader, *students = (visit.result() for visit in visits)
    last = max(student.opening for student in students)
    print(f"{visitors} visitors opened a cold server at once; the last page came after {last:.1f} s.")
    print(f"One ran {len(analyst.waits)} studies, of {np.median(analyst.waits):.1f} s each.")
    size, each = len(file) / 1e6, np.median(uploader.waits)
    print(f"One uploaded a file of {size:.1f} MB {len(uploader.waits)} times, in {each:.1f} s each.")
    errors = [error for visit in (analyst, uploader, *students) for error in visit.errors]
    return errors, [seconds for student in students for seconds in student.waits]


def _game(server: Server, visitors: int, minutes: float, pace: float) -> tuple[list[str], list[float]]:
    """Like `_lab`, with a lecturer who starts a class and keeps its board open."""
    with visiting(server, "Play") as board, ThreadPoolExecutor(visitors) as threads:
        board.move()
        board.click("class_start")
        code, end = dict(parse_qsl(board.query))["room"], time.monotonic() + 60 * minutes
        visits = [threads.submit(_player, server, code, number, pace, end) for number in range(visitors)]
        looks = _watch(board, visits)
    players = [visit.result() for visit in visits]
    last, rounds = max(player.opening for player in players), sum(player.rounds for player in players)
    print(f"{visitors} players opened the class's link at once; the last page came after {last:.1f} s.")
    print(f"They finished {rounds:,} rounds. The board says: {' '.join(board.headings)}")
    print(f"It was drawn {len(looks)} times, in {np.median(looks):.2f} s each (worst {max(looks):.2f} s).")
    errors = [*board.errors, *(error for player in players for error in player.errors)]
    finishers = sum(player.rounds > 0 for player in players)
    if f" {finishers} player" not in " ".join(board.headings):
        errors.append(f"the board does not show the {finishers} players who finished a round")
    return errors, [seconds for player in players for seconds in player.waits]


def verdicts(errors: list[str], moves: list[float], memory: list[float], minutes: float) -> dict[str, bool]:
    slowest = float(np.percentile(moves, 95))
    spread = f"median {np.median(moves):.2f} s, worst {max(moves):.2f} s"
    checks = {
        f"{len(errors)} errors {errors[:1] or ''}": not errors,
        f"95% of {len(moves):,} moves within {slowest:.2f} s ({spread})": slowest <= MOST_SECONDS,
        f"peak memory {max(memory):.0f} MB": max(memory) <= MOST_MB,
    }
    if minutes >= MINUTES_TO_LEVEL_OFF:
        quarters = [part.max() for part in np.array_split(np.array(memory), 4)]
        peaks = ", ".join(f"{peak:.0f}" for peak in quarters)
        checks[f"peak by quarter of the run: {peaks} MB"] = quarters[-1] / quarters[-2] - 1 < MOST_GROWTH
    return checks


def _student(server: Server, number: int, pace: float, end: float) -> Visit:
    """Opens a page, then moves sliders to values that nobody has had."""
    random = Random(number)
    with visiting(server, _STUDENTS[number % len(_STUDENTS)]) as visitor:
        visit = Visit(visitor.move(), visitor.errors)
        time.sleep(random.uniform(0, pace))
        for _ in _turns(pace, end):
            # A lesson has sliders of its own.
            label = random.choice(
                [label for label in _SLIDERS if label in visitor.sliders] or list(visitor.sliders)
            )
            visit.waits.append(_move(visitor, label, random))
    return visit


def _player(server: Server, code: str, number: int, pace: float, end: float) -> Visit:
    random = Random(number)
    with visiting(server, f"Play?room={code}") as visitor:
        visit = Visit(visitor.move(), visitor.errors)
        time.sleep(random.uniform(0, pace))
        moves = _play(visitor, visit, random)
        visit.waits += [next(moves) for _ in _turns(pace, end)]
    return visit


def _play(visitor: Visitor, visit: Visit, random: Random) -> Iterator[float]:
    """The seconds of each move, through the three rounds again and again, with offers of its own."""
    while True:
        for _ in range(2):
            for hour in range(1, _HOURS_OF_PLAY + 1):
                seconds = visitor.click(
                    random.choice([key for key in _PLAY_BUTTONS if key in visitor.buttons])
                )
                visit.rounds += hour == _HOURS_OF_PLAY
                yield seconds
            yield visitor.click("play_next")
        for hour in range(1, _HOURS_OF_PLAY + 1):
            offer = next(label for label in visitor.sliders if label.startswith("Offer to sell"))
            yield _move(visitor, offer, random)
            seconds = visitor.click("play_submit")
            visit.rounds += hour == _HOURS_OF_PLAY
            yield seconds
        values = dict(parse_qsl(visitor.query))
        visitor.query = urlencode({key: values[key] for key in ("room", "visit")})
        yield visitor.move()


def _watch(board: Visitor, players: list[Future[Visit]]) -> list[float]:
    """The seconds of each redraw, until one after the players have left."""
    fragment, looks, playing = min(board.timers, key=board.timers.__getitem__), [], True
    while playing:
        playing = bool(wait(players, timeout=board.timers[fragment]).not_done)
        looks.append(board.refresh(fragment))
    return looks


def _analyst(server: Server, end: float) -> Visit:
    """Runs one study after another, without pause."""
    random, queries = Random(-1), cycle(_STUDIES)
    with visiting(server, "Incentives") as visitor:
        visit = Visit(visitor.move(), visitor.errors)
        for _ in _turns(0, end):
            visitor.query = f"{next(queries)}&max_soc={random.uniform(4, 40):.4f}".lstrip("&")
            visit.waits.append(visitor.move())
    return visit


def _uploader(server: Server, file: bytes, end: float) -> Visit:
    with visiting(server, "Your_data?data_view=demand") as visitor:
        visit = Visit(visitor.move(), visitor.errors)
        for _ in _turns(SECONDS_BETWEEN_UPLOADS, end):
            visit.waits.append(visitor.upload("demand.csv", file))
    return visit


def _move(visitor: Visitor, label: str, random: Random) -> float:
    slider, share = visitor.sliders[label], random.uniform(*_SLIDERS.get(label, (0.0, 1.0)))
    value = slider.min + share * (slider.max - slider.min)
    return visitor.move(label, round(value, 0 if slider.data_type == slider.INT else 4))


def _turns(seconds: float, end: float) -> Iterator[None]:
    """Now, and then every so many seconds until `end`."""
    due = time.monotonic()
    yield
    while max(due := due + seconds, time.monotonic()) < end:
        time.sleep(max(0.0, due - time.monotonic()))
        yield


if __name__ == "__main__":
    raise SystemExit(main())
