import random
import re
from pathlib import Path

import numpy as np
import pytest

from engine import InputError, limits, load_case, run
from engine.case.matpower import MAX_BYTES, NO_TIME_LINKS, read_matpower
from engine.case.matpower.script import read_tables

from ..support import seeds

PATH = Path(__file__).with_name("feeder.m")
FEEDER = PATH.read_text(encoding="utf-8")
NEXT_LINE = FEEDER.count("\n") + 1


def read(text):
    return read_matpower(text.encode())


def refusal(text):
    with pytest.raises(InputError) as caught:
        read(text)
    assert len(str(caught.value)) < 400
    return str(caught.value)


def after(statements):
    return read(f"{FEEDER}define_constants;\n{statements}")


def loads(case):
    return [bus.demand_share for bus in case.network.buses]


def test_a_feeder_in_kilowatts_and_ohms():
    case = load_case(PATH)
    assert [bus.name for bus in case.network.buses] == ["30", "7", "12", "4"]
    assert (loads(case), case.demand.mw, case.network.base_mva) == ([0, 1.5, 3, 0.5], (5,), 10)
    lines = case.network.lines
    assert [line.name for line in lines] == ["30-7", "7-12", "12-4", "4-30"]
    assert [line.reactance for line in lines] == pytest.approx([0.1, 0.05, 0.25, 0.15])  # of 20² / 10 ohms
    assert [(line.limit_mw, line.shift_degrees) for line in lines] == [(2, 0), (None, 0), (None, -2), (5, 0)]
    grid, local = case.generators
    assert (grid.name, grid.bus, grid.cost, grid.cost_quadratic, grid.max_mw) == ("G1", "30", 20, 0.25, 10)
    assert (local.bus, local.min_mw, local.cost) == ("4", 0.5, 30)
    assert [(step.from_mw, step.price) for step in local.cost_steps] == [(2, 40)]
    assert read_matpower(PATH).notes == (NO_TIME_LINKS,)


def in_rows(change):
    return re.sub(r"(?m)^\t(\d.*);$", lambda row: change(row[1]), FEEDER)


SAVED = {
    "commas": in_rows(lambda row: row.replace("\t", ",") + ";"),
    "commas and spaces": in_rows(lambda row: row.replace("\t", " , ") + ",;"),
    "no semicolons": in_rows(lambda row: row),
    "comments": in_rows(lambda row: f"{row}; % it's 9; ]\n%{row};\n\n"),
    "continued": in_rows(lambda row: row.replace("\t", " ... more\n", 2) + ";"),
    "continued without a space": in_rows(lambda row: row.replace("\t", "...\n ", 1) + ";"),
    "no-break spaces": FEEDER.replace("\t", "\xa0"),
    "one line": re.sub(r"(?<=[;\[])\n(?=\t\d|\])", "", FEEDER),
    "sums": FEEDER.replace("\t1500\t300", " 2e3 - 500 +300")
    .replace("\t2500", " (50)^2")
    .replace("0.5;", "1/2;"),
    "block comment": FEEDER + "%{\nmpc.bus = [];\n  %{\n  %}\nit's\n%}\n",
    "octave": FEEDER.replace("\n%", "\n#") + "endfunction\n",
    "another name": FEEDER.replace("mpc", "s"),
    "a script": "clc; clear all\n" + FEEDER.replace("function mpc = feeder", "mpc = struct();"),
    "version 1": FEEDER.replace("mpc =", "[baseMVA, bus, gen, branch, areas, gencost] =").replace("mpc.", ""),
    "after return": FEEDER + "return;\nmpc.bus = [];",
    "costs of reactive power": FEEDER + "mpc.gencost = [mpc.gencost; 2 * mpc.gencost];",
    "harmless": FEEDER + "x = rand(3); for k = 1:3, y(k) = k'; disp(k), end\nmpc.areas = foo(x);\nend",
    "a branch not taken": FEEDER + "fix = 0;\nif fix\n if 1, mpc = f(mpc); end\nelseif fix > 1, return\nend",
}


@pytest.mark.parametrize("way", SAVED)
def test_the_ways_a_file_is_written(way):
    assert SAVED[way] != FEEDER
    assert read(SAVED[way]).case == read(FEEDER).case


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman"])
def test_line_ends_and_encodings(ending, encoding):
    text = FEEDER.replace("\n", ending)
    assert read_matpower(text.encode(encoding)).case == read(FEEDER).case
    with pytest.raises(InputError, match=f"^line {NEXT_LINE}:"):
        read_matpower((text + "rescale").encode(encoding))


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2, 1-2, 1 , -2]", [[-1, -1, 1, -2]]),
        ("[a (2) a(2) a']", None),
        ("[a (2) a(2)]", [[4, 5, 6, 2, 5]]),
        ("[-2^2 2^-1 2^3^2 1d2 .5 5.]", [[-4, 0.5, 64, 100, 0.5, 5]]),
        ("1./a(1) + 2.^[1 2]", [[2.25, 4.25]]),
        ("[1:3; 6:-2:1]'", [[1, 6], [2, 4], [3, 2]]),
        ("1:2+1", [[1, 2, 3]]),
        ("[m(end, 1) m(1, end) a(end) m(a(end) - 5, end - 1)]", [[3, 2, 6, 1]]),
        ("a(a > 4 & ~(a == 6))", [[5]]),
        ("m(find(m(:, 1) > 1), :)", [[3, 4]]),
        ("ones(size(m, 1), 1) * [1 2] + repmat(length(a), 2, 2)", [[4, 5], [4, 5]]),
        ("10 * sin(acos(0.6)) / sqrt(4)", [[4]]),
        ("m / m", None),
        ("m(3, 1)", None),
        ("m(0, 1)", None),
        ("[1 2i]", None),
        ("[1.2.3]", None),
    ],
)
def test_expressions_follow_matlab(expression, value):
    text = f"a = [4 5 6]; m = [1 2; 3 4];\nmpc.bus = {expression};"
    if value is None:
        assert refusal(text).startswith("line 2: mpc.bus cannot be read")
    else:
        np.testing.assert_allclose(read_tables(text).values["bus"], value)


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("mpc.bus(2, PD) = 7;", [0, 7, 3, 0.5]),
        ("pf = 0.8; mpc.bus(:, PD) = mpc.bus(:, PD) * pf;", [0, 1.2, 2.5, 0.4]),
        ("mpc.bus(mpc.bus(:, BUS_I) == 4, PD) = 2;", [0, 1.5, 3, 2]),
        ("mpc.bus(1:2, PD) = [8 9];", [8, 9, 3, 0.5]),
        ("mpc.bus(end + 1, [BUS_I PD]) = [99 6];", [0, 1.5, 3, 0.5, 6]),
        ("mpc.bus(2, :) = []; mpc.branch(1:2, :) = [];", [0, 3, 0.5]),
        (
            "if 0, mpc.bus(1, PD) = 1; elseif 1, mpc.bus(1, PD) = 2; else mpc.bus(1, PD) = 3; end",
            [2, 1.5, 3, 0.5],
        ),
        ("if 0, else mpc.bus(1, PD) = 3; end", [3, 1.5, 3, 0.5]),
        ("[~, ~, PD] = idx_cost; mpc.bus(1, PD + 2) = 4;", [4, 1.5, 3, 0.5]),  # the third value is 1
    ],
)
def test_statements_that_change_a_table(statements, expected):
    assert loads(after(statements).case) == pytest.approx(expected)


@pytest.mark.parametrize(
    "statement",
    [
        "mpc = scale_load(2, mpc);",
        "[mpc, done] = tidy(mpc);",
        "[mpc.bus, mpc.gen] = scale_load(2, mpc.bus, mpc.gen);",
        "mpc.bus(:, 3) = rand(4, 1);",
        "mpc.bus(:, 3) *= 2;",
        "mpc.bus(1, 3)++",
        "mpc.bus(9) = 2;",
        "mpc.('bus') = [];",
        "mpc(1).bus(1, 3) = 2;",
        "mpc.bus.x = 2;",
        "for k = 1:4, mpc.bus(k, 3) = 1; end",
        "for k = 1:4 mpc.bus(k, 3) = 1; end",
        "if 1 mpc.bus(1, 3) = 1; end",
        "k = 1; for k = 1:4, end, mpc.bus(k, 3) = 1;",
        "k = 1; while k < 3, k = k + 1; end, mpc.bus(k, 3) = 1;",
        "k = 1; k += 1; mpc.bus(k, 3) = 1;",
        "s.k = 1; s = other(); mpc.bus(s.k, 3) = 1;",
        "if nargin > 0, mpc.baseMVA = 1; end",
        "if nargin > 0, else, mpc.baseMVA = 1; end",
        "if nargin > 0, return; end",
        "try, mpc.baseMVA = 1; catch, end",
        "x = evalc('mpc.bus(1, 3) = 2');",
        "load other.mat",
        "my_changes",
        "clear mpc",
        "system('ls');",
    ],
)
def test_any_other_change_is_refused_by_its_line(statement):
    assert refusal(FEEDER + statement).startswith(f"line {NEXT_LINE}: ")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\t7\t1\t1500", "\t30\t1\t1500", "line 10: row 2 of the bus table: bus 30 is already in row 1"),
        ("\t1500\t300", "\t1500", "line 10: mpc.bus cannot be read: this row has 12 values"),
        ("\t1500", "\tNaN", "line 10: row 2 of the bus table: PD must be a number"),
        ("\t1500", "\t1500 kW", "line 10: mpc.bus cannot be read: 'kW' has no value"),
        ("\t1.5\t", "\t1,5\t", "line 25: mpc.branch cannot be read: this row seems to have decimal commas"),
        ("\t7\t12\t", "\t7\t13\t", "T_BUS is 13, but no bus has that number; the nearest is 12"),
        ("\t7\t12\t", "\t7\t7\t", "line 26: row 2 of the branch table: it runs from bus 7 to itself"),
        ("1.5\t2\t", "1.5\t0\t", "line 26: row 2 of the branch table: BR_X is 0"),
        ("\t4\t0.5;", "\t4\t5;", "line 19: row 2 of the gen table: PMIN (5) must be at most PMAX (4)"),
        ("mpc.gencost", "costs", "the file has no costs"),
        ("mpc.gen =", "gen =", "the file has no gen table"),
        ("\t2\t0\t0\t3\t0.25\t20\t0\t0\t0\t0;\n", "", "needs one for each of the 2 generators"),
        ("3\t0.25\t20", "4\t0.25\t20", "the cost has a term above the square"),
        ("3\t0.25\t20", "7\t0.25\t20", "NCOST is 7, but 6 values follow it"),
        ("0.25\t20", "-0.25\t20", "line 33: row 1 of the gencost table: the squared term is negative"),
        ("4\t140", "4\t100", "line 34: row 2 of the gencost table: the cost is not convex"),
        ("4\t140", "1\t140", "must rise from each point to the next"),
        (FEEDER[FEEDER.index("\t4\t30") :], "", "line 24: this [ is never closed; is the file cut off?"),
        (FEEDER, "", "the file has no bus table"),
        (FEEDER, "MATLAB 5.0 MAT-file", "binary .mat file"),
    ],
    ids=lambda value: value[:20],
)  # fmt: skip
def test_a_bad_table_names_its_line_and_cause(old, new, words):
    assert words in refusal(FEEDER.replace(old, new))


def test_errors_name_the_file(tmp_path):
    (tmp_path / "CASE.M").write_text("tidy_up")
    for name, words in (("CASE.M", "line 1: "), ("none.m", "no such file")):
        with pytest.raises(InputError, match=f"{name}: {words}"):
            load_case(tmp_path / name)


def test_what_is_left_out_is_noted():
    found = after(
        """mpc.bus(2, BUS_TYPE) = NONE;
        mpc.gen = mpc.gen([1 1 2 2], :); mpc.gencost = mpc.gencost([1 1 2 2], :);
        mpc.gen(1, GEN_STATUS) = 0; mpc.gen(4, GEN_BUS) = 7; mpc.gen(2, PMAX) = Inf;
        mpc.gencost(2, [STARTUP COST+2]) = 5;
        mpc.branch = mpc.branch([1:4 4], :); mpc.branch(4, BR_STATUS) = 0;
        mpc.dcline = [30 12 1 0 0 0 0 1 1 0 3 0 0 0 0 0 0.01];
        c = idx_dcline; mpc.dcline(1, c.PMAX) = 4;
        mpc.reserves.req = 5;"""
    )
    case = found.case
    assert (case.unit_names, case.demand.mw) == (("G2", "G3"), (3.5,))
    assert [line.name for line in case.network.lines] == ["12-4", "4-30 (2)", "DC 30-12"]
    assert (case.network.lines[-1].reactance, case.network.lines[-1].flow_range) == (None, (0, 4))
    ends = ["buses '7'", "generators 'G1'", "lines '4-30'", *["generators 'G2'"] * 3, "'DC 30-12'"]
    for note, end in zip(found.notes[:-1], [*ends, "'reserves'"], strict=True):
        assert note.endswith(f"{end}.")


def test_ramps_are_per_hour_and_the_half_hour_figure_comes_first():
    found = after("mpc.gen(:, RAMP_10) = 1; mpc.gen(1, RAMP_30) = 2;")
    assert [(unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h) for unit in found.case.generators] == [
        (4, 4),
        (6, 6),
    ]
    assert found.notes == ()


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        ("'Grid ' 'a'; 'Ann''s' 'b'", ("Grid", "Ann's")),
        ("'Same'; 'Same'", ("G1", "G2")),
        ("'One'", ("G1", "G2")),
    ],
)
def test_generators_take_the_files_names_if_each_has_its_own(cells, names):
    assert after(f"mpc.gen_name = {{{cells}}};").case.unit_names == names


def test_a_load_that_bids_in_steps_buys_while_the_price_is_below_its_bid():
    case = after("mpc.gen(2, [PMAX PMIN]) = [0 -3]; mpc.gencost(2, COST:end) = [-3 -4010 -2 -4000 0 0];").case
    day = run(
        case.replace(
            network=case.network.replace(lines=[line.replace(limit_mw=None) for line in case.network.lines])
        )
    )
    # It bids 2,000 for 2 MW, which is above the usual cap, and 10 for a third. The grid asks 20 + 0.5 x 7.
    assert day.dispatch.binding.power[0, 0] == pytest.approx([7, -2])
    assert day.dispatch.binding.energy_price[0] == pytest.approx([23.5])
    assert case.price_cap > 2000


def test_what_a_unit_must_buy_is_demand():
    case = after("mpc.gen(1, [PMAX PMIN]) = [-2 -3];").case
    buyer = case.generators[0]
    assert (loads(case)[0], buyer.min_mw, buyer.max_mw, buyer.cost) == (2, -1, 0, 20 - 2 * 0.25 * 2)


def test_rounded_points_of_a_straight_cost_are_one_step():
    unit = after("mpc.gencost(2, COST:end) = [0 0 1.33333 40 4 120];").case.generators[1]
    assert (unit.cost, unit.cost_steps) == (30, ())


@pytest.mark.parametrize(("factor", "demand", "shares"), [(0, 0, [1] * 4), (-1, -5, [0, 1.5, 3, 0.5])])
def test_no_load_and_negative_load(factor, demand, shares):
    case = after(f"mpc.bus(:, [PD GS]) = {factor} * mpc.bus(:, [PD GS]);").case
    assert (case.demand.mw, loads(case)) == ((demand,), shares)


@pytest.mark.parametrize(
    "statements",
    [
        "x = zeros(1e9, 1e9);",
        "x = 1:1e14;",
        "x = (1:1e5)' + (1:1e5);",
        "x = ones(1e4, 1) * ones(1, 1e4);",
        "mpc.bus(1e6, 1e6) = 1;",
        "x = [1 1];" + "x = [x x];" * 60,
        "x = ones(1000, 1000);" + "x = x + 1;" * 60,
        "mpc.bus = " + "(" * 5000 + "1" + ")" * 5000,
        "if 1," * 100,
        f"mpc.bus = ones({limits.MAX_BUSES + 1}, 13);",
        ";" * 300_000,
        " " * MAX_BYTES,
    ],
    ids=lambda text: text[:30],
)
def test_a_file_cannot_ask_for_much_work(statements):
    assert "limit" in refusal(FEEDER + statements)


PIECES = [
    *"[](){}';,:%\"\n\t =+-*/^~.0\0é", "...", "end", "if ", "else ", "for ", "function ", "NaN", "Inf",
    "1e308", "1e-320", "-1", "[]", "mpc", "mpc.bus", "mpc.gen(:, 9)", "(:, :)", "zeros(0, 3)", "true",
    "\n%{\n", " > 1",
]  # fmt: skip


@pytest.mark.search
@pytest.mark.parametrize("seed", seeds(4, 200))
def test_a_damaged_file_is_read_or_refused(seed):
    draw, outcomes = random.Random(seed), set()
    for _ in range(80):
        parts = re.findall(r"[\w.]+|\W", draw.choice([FEEDER, *SAVED.values()]))
        for _ in range(draw.choice([1, 1, 2, 6])):
            place = draw.randrange(len(parts))
            parts[place : place + draw.choice([0, 1, 1, 5])] = [
                draw.choice(draw.choice([PIECES, parts, [""]]))
            ]
        try:
            case = read("".join(parts)).case
        except InputError as error:
            outcomes.add("refused" if re.match(r"line \d+: |the (file|buses)", str(error)) else str(error))
        else:
            outcomes.add("read" if load_case(case.to_dict()) == case else "changed")
    assert outcomes == {"read", "refused"}


@pytest.mark.search
@pytest.mark.parametrize("seed", seeds(10, 1000))
def test_numbers_of_any_size_and_spacing_read_back(seed):
    draw = np.random.default_rng(seed)
    table = draw.normal(size=draw.integers(1, 9, 2)) * 10.0 ** draw.integers(-12, 12)
    gaps, ends = [" ", "\t", " , ", " ...\n", "  "], [";", "\n", ";\n", " % ]\n", " ;\n\n"]
    rows = [
        "".join(f"{value:{draw.choice(['', '+', '.17E'])}}{draw.choice(gaps)}" for value in row)
        + draw.choice(ends)
        for row in table.tolist()
    ]
    np.testing.assert_array_equal(read_tables(f"mpc.bus = [{''.join(rows)}];").values["bus"], table)
