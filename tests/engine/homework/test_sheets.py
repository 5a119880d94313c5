"""The pencil's answers and its proof, against the engine and against plain linear programs."""

import csv
import io
import random
import re
from html import unescape

import numpy as np
import pytest
from scipy.optimize import linprog

from engine import InputError, run
from engine.case.packing import unpack
from engine.homework.pencil import Battery, Market, solve
from engine.homework.printing import files, lab_address
from engine.homework.sheets import numbered, sheets

CLASS = sheets(numbered(30), 1)


def at(found, path):
    for key in path.split("/"):
        found = found[int(key) - 1] if isinstance(found, list) else found[key]
    return found


def spans(market, hour, stored):
    """The least and most, over all optimal solutions, of the bound quantities and the two prices."""
    demand, battery = market.seen(hour), market.battery
    cost = np.tile([*market.offers, battery.offer, 0, 0], len(demand))
    upper = np.tile([*market.capacities, battery.sell_mw, battery.charge_mw, battery.mwh], len(demand))
    rows, sides = np.zeros((2 * len(demand), len(cost))), np.zeros(2 * len(demand))
    for step, mw in enumerate(demand):
        rows[2 * step : 2 * step + 2, 6 * step : 6 * step + 6] = [[1, 1, 1, 1, -1, 0], [0, 0, 0, -1, 1, -1]]
        sides[2 * step] = mw
    sides[1], rows[3:, 5] = -stored, 1
    bounds = [(0, limit) for limit in upper]
    least = linprog(cost, A_eq=rows, b_eq=sides, bounds=bounds).fun + 1e-9
    primal = {"A_ub": [cost], "b_ub": [least], "A_eq": rows, "b_eq": sides, "bounds": bounds}
    dual = {
        "A_ub": np.vstack([np.c_[rows.T, -np.eye(len(cost))], np.r_[-sides, upper]]),
        "b_ub": np.r_[cost, 2e-9 - least],
        "bounds": [(None, None)] * len(sides) + [(0, None)] * len(cost),
    }
    return np.array(
        [
            [sign * linprog(sign * np.eye(len(program["bounds"]))[column], **program).fun for sign in (1, -1)]
            for program, columns in ((primal, (0, 1, 2, 5)), (dual, (0, 1)))
            for column in columns
        ]
    )


@pytest.mark.parametrize("rule", ["late", "early"])
def test_every_answer_is_the_figure_of_run(rule):
    for sheet in CLASS:
        found = run(sheet.case.replace(tie_break=rule)).to_dict()
        assert found["warnings"] == []
        assert at(found, "schemes/lmp/units/Battery/loc") >= 1
        for text, figure, answer in sheet.questions:
            assert at(found, figure) == pytest.approx(answer, abs=1e-6), (sheet.student, text)


def test_every_optimal_solution_gives_the_answers():
    for sheet in CLASS[:4]:
        answers = {figure: answer for _, figure, answer in sheet.questions}
        paths = [f"generators/{name}/mw" for name in ("Base", "Mid", "Peaker")]
        paths += ["storage/Battery/soc_mwh", "lmp", "storage/Battery/soc_price"]
        for hour, window in enumerate(sheet.solution.windows):
            expected = np.array([[answers[f"{path}/{hour + 1}"]] * 2 for path in paths])
            assert spans(sheet.solution.market, hour, window.start_mwh) == pytest.approx(expected, abs=1e-5)


def test_the_proof_accepts_just_the_windows_that_have_no_tie():
    draw, verdicts = random.Random(0), []
    for _ in range(30):
        battery = Battery(draw.choice([5, 10]), draw.choice([10, 20]), 20, draw.choice([5, 20]))
        demand = draw.choices([50, 150, 250], k=2)
        market = Market(
            (10, 30, 70), (100,) * 3, battery, draw.randrange(0, 25, 5), tuple(demand), (demand[1],)
        )
        first = spans(market, 0, market.start_mwh)
        unique = (
            np.ptp(first, axis=1).max() < 1e-5 and np.ptp(spans(market, 1, first[3, 0]), axis=1).max() < 1e-5
        )
        assert (solve(market) is not None) == unique, market
        verdicts.append(unique)
    assert set(verdicts) == {True, False}


def test_the_solutions_reason_for_no_loc_under_tlmp_is_true():
    for sheet in CLASS:
        battery = sheet.solution.market.battery
        for price, move in zip(sheet.solution.tlmp.prices, sheet.solution.moves, strict=True):
            best = max(0, (price - battery.offer) * battery.sell_mw, -price * battery.charge_mw)
            assert price * move - battery.offer * max(move, 0) == best


def test_a_generator_at_its_limit_is_a_tie():
    def one_hour(demand):
        return solve(Market((10, 30, 70), (100,) * 3, Battery(5, 10, 20, 5), 20, (demand,), ()))

    assert one_hour(110) is None  # Base is just full, so any price from 10 to 30 is valid
    assert one_hour(115).lmp.prices == (30,)


def test_a_sheet_that_was_handed_out_stays_as_it_was():
    """The answers were worked out from the printed sheet."""
    (sheet,) = sheets(["Zoë Lee"], 7)
    assert sheet.solution.market == Market(
        (19, 45, 71), (220, 230, 210), Battery(20, 25, 30, 6), 0, (365, 485, 180, 65), (485, 405, 480)
    )
    assert [question.answer for question in sheet.questions] == [
        *(20, 0, 20, 0, 220, 220, 200, 45, 165, 230, 0, 0, 0, 15, 0, 0),
        *(45, 71, 19, 19, 520, 120),
        *(65, 65, 65, 13, -20, 6, -46, 6, 1560, 0),
    ]


def test_the_seed_and_the_student_alone_fix_a_sheet():
    alone = sheets(["Zoë Lee"], 3)[0].solution
    assert sheets(["Al", "Bo", "ZOE\u0308  LEE"], 3)[2].solution == alone
    assert sheets(["O’Neil"], 3)[0].solution == sheets(["O'Neil"], 3)[0].solution
    assert sheets(["Zoë Lee"], 4)[0].solution != alone


def test_the_same_answers_and_too_many_students_are_refused():
    with pytest.raises(InputError, match="'Al' and 'AL' would have the same answers"):
        sheets(["Al", "AL"], 0)
    for count in (0, 2001, 10**12):
        with pytest.raises(InputError, match="1 to 2,000 students"):
            numbered(count)


def test_names_stay_text_and_links_open_the_markets():
    names = ['<script>alert("x")</script>', "=1+1", "{{ 7 * 7 }}; Zoë"]
    drawn = sheets(names, 0)
    made = files(drawn, "https://lab.example.edu/tlmp/?window=3")
    for page in ("sheets.html", "solutions.html"):
        assert list(map(unescape, re.findall("<bdi>([^<]*)</bdi>", made[page].decode()))) == names
    assert not re.search(
        rb"href|src=|url\(|<td[^>]*>[^<\n]", made["sheets.html"].split(b'class="answers')[-1]
    )
    rows = list(csv.DictReader(io.StringIO(made["key.csv"].decode("utf-8-sig"))))
    assert [row["student"] for row in rows] == [names[0], "'=1+1", names[2]]
    for row, sheet in zip(rows, drawn, strict=True):
        assert unpack(row["link"].removeprefix("https://lab.example.edu/tlmp/?v=1&case=")) == sheet.case
        assert row["link"] in unescape(made["solutions.html"].decode())
        assert all(int(row[text]) == answer for text, _, answer in sheet.questions)


@pytest.mark.parametrize(
    "url", ["javascript:alert(1)", "lab.example.edu", "http://", "http://a b", "http://["]
)
def test_an_address_must_be_of_the_web(url):
    with pytest.raises(InputError, match="address"):
        lab_address(url)
