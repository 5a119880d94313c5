"""What a sheet asks, from dispatch to TLMP. Each answer has its path in the JSON of `run`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from .pencil import BATTERY, GENERATORS, Books, Solution


class Question(NamedTuple):
    text: str
    figure: str
    answer: int


class Row(NamedTuple):
    """One line of the answer table: a question for each hour, or one for the day."""

    label: str
    questions: tuple[Question, ...]


class Part(NamedTuple):
    title: str
    rows: tuple[Row, ...]


def parts(solution: Solution) -> tuple[Part, ...]:
    market, windows, moves = solution.market, solution.windows, solution.moves
    outputs = zip(
        *(market.outputs(mw - move) for mw, move in zip(market.demand, moves, strict=True)), strict=True
    )
    stored, battery = (window.start_mwh - window.plan[0] for window in windows), f"storage/{BATTERY}"
    dispatch = (
        _hourly("Battery's SOC at the hour's end", "MWh", f"{battery}/soc_mwh", stored),
        *(
            _hourly(f"{name}'s output", "MW", f"generators/{name}/mw", mw)
            for name, mw in zip(GENERATORS, outputs, strict=True)
        ),
    )
    soc_prices = (window.soc_price for window in windows)
    tlmp = _hourly("Battery's TLMP", "$/MWh", f"{battery}/tlmp_discharge", solution.tlmp.prices)
    return (
        Part("Dispatch", dispatch),
        Part("R-LMP", (_hourly("R-LMP", "$/MWh", "lmp", solution.lmp.prices),)),
        Part("LOC", _books("lmp", "R-LMP", solution.lmp)),
        Part("SOC price", (_hourly("SOC price", "$/MWh", f"{battery}/soc_price", soc_prices),)),
        Part("TLMP", (tlmp, *_books("tlmp", "TLMP", solution.tlmp))),
    )


def _hourly(what: str, unit: str, path: str, answers: Iterable[int]) -> Row:
    questions = (
        Question(f"Hour {hour}: {what} ({unit})", f"{path}/{hour}", answer)
        for hour, answer in enumerate(answers, start=1)
    )
    return Row(f"{what} ({unit})", tuple(questions))


def _books(scheme: str, name: str, books: Books) -> tuple[Row, ...]:
    asked = {
        f"Battery's revenue under {name} ($)": ("revenue", books.revenue),
        f"Battery's LOC under {name} ($)": ("loc", books.loc),
    }
    return tuple(
        Row(text, (Question(text, f"schemes/{scheme}/units/{BATTERY}/{figure}", answer),))
        for text, (figure, answer) in asked.items()
    )
