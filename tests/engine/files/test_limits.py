"""Whatever limits a line or a unit is applied, or named in a warning."""

import math

import pytest

from engine import read_fleet_table, read_matpower
from engine.errors import InputError
from engine.files.sheets.reading import for_page

from .samples import text
from .test_faults import FOLDER

DEGREE = math.pi / 180
GENX = "Network_Lines,Start_Zone,End_Zone,Line_Max_Flow_MW,Line_Reactance_Ohms,Angle_Limit_Rad"
BATTERY = ("name,p_nom,marginal_cost,charge_value", "B,5,9,1")


def table(kind, *lines, **options):
    return read_fleet_table(text(*lines), kind, **options)


@pytest.mark.parametrize(
    ("header", "row", "options", "expected"),
    [
        ("from,to,x,limit,Reverse limit", "a,b,1,50,20", {}, (-20, 50)),
        ("from,to,x,Pmin,Pmax", "a,b,,10,50", {}, (10, 50)),
        ("name,bus0,bus1,p_nom", "L,a,b,80", {}, (0, 80)),
        ("name,bus0,bus1,p_nom,p_min_pu,p_max_pu", "L,a,b,80,-1,0.5", {}, (-80, 40)),
        ("name,bus0,bus1,p_nom,p_set", "L,a,b,80,30", {"column_map": {"p_set": "fixed_mw"}}, (30, 30)),
        (f"{GENX},Line_Voltage_kV", "1,a,b,900,40,0.1,200", {}, (-100, 100)),
        (f"{GENX},Line_Voltage_kV", "1,a,b,90,40,0.1,200", {}, (-90, 90)),
        ("bus0,bus1,s_nom,x_pu_eff,v_ang_max", "a,b,900,0.001,9", {}, (-9000 * DEGREE, 9000 * DEGREE)),
        ("from,to,x,shift,angmin,angmax", "a,b,0.5,2,-3,6", {"base_mva": 10}, (-100 * DEGREE, 80 * DEGREE)),
        ("from,to,x,angmin,angmax", "a,b,-0.5,-3,6", {}, (-1200 * DEGREE, 600 * DEGREE)),
        ("from,to,x,angmin,angmax", "a,b,0.5,0,0", {}, (-math.inf, math.inf)),
        ("from,to,x,angmin,angmax", "a,b,0.5,-360,360", {}, (-math.inf, math.inf)),
    ],
)
def test_a_line_has_a_limit_for_each_direction(header, row, options, expected):
    found = table("lines", header, row, **options)
    assert found.units[0].flow_range == pytest.approx(expected)
    assert found.warnings == ()


def test_a_matpower_link_may_be_fixed_and_limits_must_leave_a_flow():
    content = (FOLDER / "one-way.m").read_bytes()
    fixed = read_matpower(content + b"mpc.dcline(1, 10:11) = -30;")
    assert fixed.case.network.lines[-1].flow_range == (-30, -30)
    with pytest.raises(InputError, match="row 1 of the branch table: its limits allow no flow"):
        read_matpower(content + b"mpc.branch(1, 12:13) = [10 20];")


@pytest.mark.parametrize(
    ("kind", "header", "rows", "column", "consequence"),
    [
        ("lines", "from,to,x", ["a,b,1,50"], "Pcap", "No line has a limit"),
        ("lines", "from,to,x,limit", ["a,b,1,5,1", "b,c,1,5,0"], "closed", "Every line is taken to be in"),
        ("lines", "name,bus0,bus1,p_nom", ["L,a,b,80,30"], "p_set", "No line is held to a set point"),
        ("lines", "from,to,x,limit", ["a,b,1,5,forward"], "Direction", "direction"),
        ("generators", "name,cost,max_mw", ["A,1,9,retired"], "State", "Every unit is taken to be in"),
        ("generators", "name,marginal_cost,p_nom", ["A,1,9,0"], "p_set", "set point"),
        ("storage", BATTERY[0], [f"{BATTERY[1]},3"], "p_dispatch_set", "set point"),
    ],
)
def test_an_unread_column_is_asked_about_until_it_is_ignored(kind, header, rows, column, consequence):
    found = table(kind, f"{header},{column}", *rows)
    (warning,) = found.warnings
    assert found.unread == (column,)
    assert all(words in warning for words in (consequence, repr(column), "--map"))
    assert for_page(warning).endswith("was not read.")
    assert table(kind, f"{header},{column}", *rows, column_map={column: "ignore"}).warnings == ()


def test_columns_that_cannot_hold_what_is_unset_raise_no_warning():
    assert table("generators", "name,cost,max_mw,Owner,Start-up cost", "A,1,9,Ours,500").warnings == ()
    assert table("lines", "from,to,x,limit,r,length", "a,b,1,5,0.1,80").warnings == ()


@pytest.mark.parametrize(
    ("kind", "lines", "words"),
    [
        ("lines", [GENX, "1,a,b,900,40,0.1"], "Angle limits were not applied"),
        ("lines", ["bus0,bus1,x,s_nom", "a,b,4,9", "b,c,5,9"], "at one voltage"),
        ("lines", ["from,to,x,limit", "a,b,1,n/a"], "line 2, column 'limit': 'n/a'"),
        ("generators", ["c1,Pmax,ramp_agc,ramp_30", "1,9,3,3"], "'ramp_agc' disagree"),
        (
            "generators",
            ["GEN UID,cost,PMax MW,Fuel", "309_WIND_1,0,9,x", "A,0,9,Solar"],
            "'309_WIND_1', 'A'.",
        ),
    ],
)
def test_what_may_make_the_result_wrong_is_a_warning(kind, lines, words):
    (warning,) = table(kind, *lines).warnings
    assert words in warning


def test_the_warning_on_wind_and_solar_ends_with_their_availability(cli, tmp_path):
    (tmp_path / "fleet.csv").write_text("name,cost,max_mw\nWindsor,30,100\nSolar,0,40", encoding="utf-8")
    command = ("case", FOLDER / "solar.json", "--generators", tmp_path / "fleet.csv")
    assert "full capacity in every interval, night too: 'Solar'." in cli(*command)[2]
    code, _, err = cli(*command, "--availability", f"Solar={FOLDER / 'sun-compact.csv'}")
    assert (code, "warning" in err) == (0, False)
