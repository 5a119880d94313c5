"""Tables of buses and lines, and the fleet's columns for a network, weather and standing loss."""

import math
import random

import pytest

from engine import Bus, Generator, Line, Storage
from engine.errors import InputError
from engine.files.fleet.reader import fleet_table, read_fleet_table, template, units_from_table
from engine.files.sheets.spreadsheets import csv_bytes, workbook_bytes

from .samples import text
from .test_fleet_tables import NAMES

BATTERY = ("name,discharge_cost,charge_value,power,max_mwh", "B,20,5,10,40")


def rows(kind, *lines, **options):
    return read_fleet_table(text(*lines), kind, **options).units


def random_tables(seed):
    rng = random.Random(seed)

    def size():
        return round(rng.random(), rng.choice([1, 3, 17])) * 10 ** rng.randint(-6, 6) + 1e-7

    def sizes():
        return rng.choice([size(), (size(), size(), size())])

    battery = {
        "discharge_cost": 9,
        "charge_value": 1,
        "max_discharge_mw": 1,
        "max_charge_mw": 1,
        "initial_mwh": 0,
    }
    return {
        "generators": [
            Generator(
                name=name, cost=sizes(), max_mw=size(), available_mw=rng.choice([None, (0, size())]), bus=name
            )
            for name in NAMES
        ],
        "storage": [
            Storage(
                name=n, max_mwh=size(), end_value=sizes(), self_discharge_per_h=rng.random(), bus=n, **battery
            )
            for n in NAMES
        ],
        "buses": [Bus(name=name, demand_share=sizes(), x=-size(), y=rng.choice([None, 0])) for name in NAMES],
        "lines": [
            Line(
                name=a,
                from_bus=a,
                to_bus=b,
                reactance=rng.choice([None, -size()]),
                limit_mw=rng.choice([None, 0, size()]),
            )
            for a, b in zip(NAMES, [*NAMES[1:], "Hub"], strict=True)
        ]
        + [Line(name="shifter", from_bus="1", to_bus="01", reactance=0.1, shift_degrees=-2.125)],
    }


@pytest.mark.parametrize("seed", range(3))
def test_every_field_survives_the_editor_and_both_formats(seed):
    tables = random_tables(seed)
    book = workbook_bytes({kind: fleet_table(units, kind) for kind, units in tables.items()})
    for kind, units in tables.items():
        assert units_from_table(fleet_table(units, kind), kind) == (units, [])
        for content in (csv_bytes(fleet_table(units, kind)), book):
            assert list(read_fleet_table(content, kind, with_buses=True).units) == units


@pytest.mark.parametrize("kind", ["buses", "lines"])
def test_templates_import(kind):
    assert len(read_fleet_table(csv_bytes(template(kind)), kind).units) == len(template(kind))


@pytest.mark.parametrize("header", ["bus", "Bus ID", "GEN_BUS", "Zone", "node"])
def test_a_bus_counts_only_with_a_network(header):
    content = text(f"name,cost,max_mw,{header}", "A,1,2,07")
    assert read_fleet_table(content, "generators", with_buses=True).units[0].bus == "07"
    without = read_fleet_table(content, "generators")
    assert without.units == (Generator(name="A", cost=1, max_mw=2),)
    assert without.notes[-1] == f"Ignored 1 column: '{header}'."


@pytest.mark.parametrize(
    ("header", "cell", "hourly"),
    [
        ("standing_loss", "0.01", 0.01),
        ("Self_Disch", "0.01", 0.01),
        ("Self-discharge (%/h)", "0.5", 0.005),
        ("Standing loss", "0.5%", 0.005),
        ("Self-discharge (% per day)", "50", 1 - 0.5 ** (1 / 24)),
        ("Monthly self-discharge", "0.03", 1 - 0.97 ** (1 / 730)),
        ("Standing loss (%/30 min)", "10", 0.19),
    ],
)
def test_a_standing_loss_compounds_to_an_hour(header, cell, hourly):
    (unit,) = rows("storage", f"{BATTERY[0]},{header}", f"{BATTERY[1]},{cell}")
    assert unit.self_discharge_per_h == pytest.approx(hourly, rel=1e-9)


def test_the_standing_loss_of_pypsa_and_genx():
    bids = ",discharge_cost,charge_value"
    (pypsa,) = rows("storage", f"name,bus,p_nom,standing_loss{bids}", "S,b1,5,0.02,9,1", with_buses=True)
    header = f"Resource,Zone,Existing_Cap_MW,Existing_Cap_MWh,Self_Disch{bids}"
    (genx,) = rows("storage", header, "S,2,5,20,0.02,9,1", with_buses=True)
    assert [(unit.bus, unit.self_discharge_per_h) for unit in (pypsa, genx)] == [("b1", 0.02), ("2", 0.02)]


def test_a_columns_unit_holds_for_each_value_of_a_list():
    (unit,) = rows("generators", "Name;Cost (ct/kWh);MW;Available (kW)", 'A;"[2,5; 3]";80;"[500; 0]"')
    assert (unit.cost, unit.available_mw) == ((25, 30), (0.5, 0))
    (unit,) = rows(
        "generators", "name,cost,max_mw,cf", "A,0,80,[0.5; 1]", column_map={"cf": "available_mw (pu)"}
    )
    assert unit.available_mw == (40, 80)


def test_one_number_for_availability_is_a_lower_capacity():
    units = rows(
        "generators", "name,cost,max_mw,available_mw", "A,0,80,60", "B,0,80,90", "C,0,80,[1; 2]", "D,0,80,"
    )
    assert [(u.max_mw, u.available_mw) for u in units] == [(60, None), (80, None), (80, (1, 2)), (80, None)]


LINES = {
    "own": (["From;To;X (p.u.);Rating (GW)", "a;b;0,1;0,25", "a;b;;inf"], [(0.1, 250, 0), (None, None, 0)]),
    "PyPSA": (["name,bus0,bus1,x,r,s_nom,s_max_pu,s_nom_max", "0,a,b,4,1,200,0.7,900"], [(4, 140, 0)]),
    "GenX": (
        [
            ",Network_Lines,Start_Zone,End_Zone,Line_Max_Flow_MW,Line_Loss_Percentage,Line_Reactance_Ohms",
            "North,1,a,b,250,0,68",
            "South,,,,,,",
        ],
        [(68, 250, 0)],
    ),
    "MATPOWER": (
        [
            "fbus,tbus,r,x,b,rateA,rateB,rateC,ratio,angle,status,angmin,angmax",
            "a,b,0.01,0.2,0,0,0,0,0,0,1,-30,30",
            "a,b,0.01,0.2,0,90,95,99,0.5,3,1,-30,30",
            "a,b,0.01,0.2,0,90,95,99,0,0,0,-30,30",
        ],
        [(0.2, pytest.approx(100 * math.pi / 6 / 0.2), 0), (0.1, 90, 3)],
    ),
    "RTS-GMLC": (
        ["UID,From Bus,To Bus,R,X,Cont Rating,LTE Rating,Tr Ratio", "A1,a,b,0.1,0.2,175,193,0"],
        [(0.2, 175, 0)],
    ),
}


@pytest.mark.parametrize("name", LINES)
def test_lines(name):
    lines, expected = LINES[name]
    found = rows("lines", *lines)
    assert [(line.reactance, line.limit_mw, line.shift_degrees) for line in found] == expected
    assert {(line.from_bus, line.to_bus) for line in found} == {("a", "b")}


def test_a_table_ends_where_one_of_another_kind_starts():
    table = read_fleet_table(text("Bus,Load", "A,1", "B,2", "", "From,To,X", "A,B,0.1"), "buses")
    assert [bus.name for bus in table.units] == ["A", "B"]
    assert "Another table starts at line 5" in " ".join(table.notes)


def test_a_wrapped_name_is_put_on_one_line():
    (line,) = rows("lines", "From,To,X", '"East \nEnd","West\tEnd",1')
    assert (line.from_bus, line.to_bus) == ("East End", "West End")


def test_a_bus_needs_only_its_name():
    found = rows(
        "buses", "Bus ID,Bus Name,MW Load,MVAR Load,lat,lng", "1,Abel,108,22,33,-113", "NA", "Source: ours"
    )
    assert found == (Bus(name="1", demand_share=108, x=-113, y=33), Bus(name="NA"))
    assert [bus.name for bus in rows("buses", "Bus,Share", "A,25%", "B,75%", "Total,100%")] == ["A", "B"]


@pytest.mark.parametrize(
    ("kind", "lines", "message"),
    [
        ("generators", ["name,cost,max_mw", "A,1,2"], "lacks 1 column: 'bus'"),
        ("buses", ["name,load", "A,1", "A,2"], "line 3.*another bus is already named 'A'"),
        ("buses", ["name,load", *(f"B{n},1" for n in range(5200))], "at most 5,000 buses"),
        ("lines", ["from,to,limit", "a,b,5"], "lacks 1 column: 'reactance'.*leave it blank"),
        ("lines", ["from,to,x", "a,a,5"], "line 2.*to itself"),
        ("lines", ["from,to,x", "a,b,0"], "line 2.*must not be zero"),
        ("lines", ["from,to,x,Shift (rad)", "a,b,1,0.1"], "may change the result"),
        ("storage", [f"{BATTERY[0]},bus,Standing loss (MW)", f"{BATTERY[1]},a,0.1"], "may change the result"),
    ],
)
def test_faults_name_their_cause(kind, lines, message):
    with pytest.raises(InputError, match=message):
        rows(kind, *lines, with_buses=True)
