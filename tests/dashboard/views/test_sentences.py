"""Every computed sentence of the one-day pages, read back and set against the figures."""

import re
from functools import cache

import numpy as np
import pytest

from charts.clock import Clock
from dashboard.views import dispatch, overview
from dashboard.views.common.explain import Explanation
from dashboard.views.network.flows import Flows, explanation
from dashboard.views.pricing import regret as regret_view
from engine import EXAMPLES, example, run
from engine.studies.regret import Regret, regret
from tests.dashboard.app import as_typed, wrong_forecast

MONEY, MW = r"(≈?[−+]?\$[\d,]+(?:\.\d\d)?)", r"(−?[\d,.]+)"
CENT, NEAR = 0.0101, 1e-6
every_day = pytest.mark.parametrize(
    ("name", "one_shot"), [(name, one_shot) for name in EXAMPLES for one_shot in (False, True)]
)


@cache
def day_of(name, one_shot):
    day = run(example(name), one_shot=one_shot)
    return day, Clock(0, 60, day.case.intervals)


@cache
def plans_of(name):
    return list(day_of(name, False)[0].dispatch.plans())


def read(markdown):
    return as_typed(markdown).replace("**", "")


def amount(written):
    return float(re.sub(r"[≈$,]", "", written).replace("−", "-"))


def found(pattern, said):
    """The figures of a sentence that must be there."""
    match = re.search(pattern, said)
    assert match, said
    return [amount(group) for group in match.groups()]


def exactly(value):
    return pytest.approx(value, abs=NEAR)


def rounded(value):
    return pytest.approx(value, abs=CENT / 2)


def net_mw(day, plan, unit):
    fleet = day.dispatch.fleet
    return (plan.power[0] * fleet.direction)[:, fleet.legs_of([unit])].sum(axis=1)


def check_marginal(day, now, said):
    case, plan = day.case, day.dispatch.binding
    assert found(f"energy price is {MONEY}", said) == [rounded(plan.energy_price[0, now])]
    for unit, generator in enumerate(case.generators):
        if f"{generator.name} runs at" in said:
            mw, bid = found(f"{generator.name} runs at {MW} MW, between its limits, and bids {MONEY}", said)
            assert mw == rounded(plan.power[0, now, unit])
            assert generator.min_mw < plan.power[0, now, unit] < generator.max_mw
            ramp = re.search(f"{generator.name} runs [^$]*{MONEY}. One more[^$]* (costs|saves) {MONEY}", said)
            gap = amount(ramp[3]) * (1 if ramp[2] == "costs" else -1) if ramp else 0
            assert bid + gap == rounded(plan.bus_price[0, now, day.dispatch.fleet.bus[unit]])
    if "is the cap" in said:
        assert case.price_cap == exactly(plan.bus_price[0, now].max())
        assert found(f"{MW} MW of demand", said) == [rounded(plan.shortage[0, now])]
    if np.ptp(plan.bus_price[0, now]) > NEAR and "all the demand" in said:
        (bus,) = (bus for bus in case.network.buses if bus.demand_share)
        assert f"that of bus {bus.name}," in said
    if weighed := re.findall(rf"(\d+)% pays {MONEY}", said):
        mean = sum(int(share) * amount(price) for share, price in weighed) / 100
        assert mean == pytest.approx(plan.energy_price[0, now], abs=0.01 * np.ptp(plan.bus_price[0, now]))


def check_limits(day, now, said):
    case, plan = day.case, day.dispatch.binding
    listed = {label.strip(): names for label, names in re.findall(r"([^.:]+): ([^.]+)\.", said)}

    def named(name, start):
        return any(name in names for label, names in listed.items() if label.startswith(start))

    for unit, generator in enumerate(case.generators):
        mw = plan.power[0, now, unit]
        assert named(generator.name, "At full output") == (mw > generator.max_mw - NEAR)
        if named(generator.name, "At the minimum"):
            assert mw == exactly(generator.min_mw)
        if named(generator.name, "Ramping up") and now:
            assert mw - plan.power[0, now - 1, unit] == exactly(generator.ramp_up_mw_per_h * case.hours)
        if abs(plan.ramp_price[0, now, unit]) > NEAR:
            assert named(generator.name, ("Ramping", "Planned to ramp")), said
    for battery, soc in zip(case.storage, plan.soc[0, now], strict=True):
        assert named(battery.name, "Full") == (soc > battery.max_mwh - NEAR)
        assert named(battery.name, "Empty") == (soc < NEAR)
    for number, line in enumerate(case.network.lines if case.network else ()):
        assert named(line.name, "Lines") == (abs(plan.line_price[0, now, number]) > NEAR)


def check_stored_energy(day, clock, now, battery, ahead, said):
    """`ahead` is the SOC that the window plans, from this interval's end."""
    plan, unit = day.dispatch.binding, day.case.storage[battery]
    assert found(f"is worth. {MONEY}, because", said) == [rounded(plan.soc_price[0, now, battery])]
    if when := re.search(r"(?:by|until) (\d\d:\d\d(?: on day \d)?)", said):
        steps = [clock.time(now + step + 1) for step in range(len(ahead))].index(when[1]) + 1
        path = [plan.soc[0, now - 1, battery] if now else unit.initial_mwh, *ahead[:steps]]
        assert path[-1] == exactly(unit.max_mwh if re.search("fills|already full", said) else unit.min_mwh)
        assert bool(re.search("runs the battery|fills the battery", said)) == (np.ptp(path) > NEAR), said
        assert "empty" not in said or unit.min_mwh == 0
    if "TLMP pays" in said:
        price, worth, out, paid = found(rf"pays {MONEY} − \(?{MONEY}\)? / {MW} . {MONEY}", said)
        into, asked = found(rf"asks \S+ − {MW} × \S+ . {MONEY}", said)
        signs = re.findall(r" ([=≈]) ", said)
        for sign, worked, stated in zip(signs, (worth / out, worth * into), (paid, asked), strict=True):
            assert stated == pytest.approx(price - worked, abs=CENT / 2 if sign == "=" else 2 * CENT)


@every_day
def test_why_this_price(name, one_shot):
    day, clock = day_of(name, one_shot)
    case, plan, generators = day.case, day.dispatch.binding, len(day.case.generators)
    for row in day.price_frame().itertuples():
        now, unit = row.interval - 1, case.unit_names.index(row.unit)
        words = Explanation(day, clock, now)
        said, energy = read(" ".join(words.paragraphs(unit))), round(plan.energy_price[0, now], 7)
        if unit == 0:
            check_marginal(day, now, read(words.who_is_marginal()))
            check_limits(day, now, read(words.binding_limits()))
        if unit >= generators:
            ahead = (plan.soc[0, now:] if one_shot else plans_of(name)[now].soc[0])[:, unit - generators]
            check_stored_energy(day, clock, now, unit - generators, ahead, read(words.stored_energy(unit)))
        elif "No ramp holds" in said:
            assert row.tlmp == exactly(row.lmp)
        else:
            out, into, part, tlmp = found(
                f"price of {MONEY}, and[^$]* {MONEY};[^$]* {MONEY}, so its TLMP is {MONEY}", said
            )
            assert (out - into, tlmp - part, tlmp) == (exactly(part), rounded(row.lmp), rounded(row.tlmp))
        if side := re.search(f"is worth {MONEY}/MWh: {MONEY} (above|below)", said):
            gap = amount(side[2]) * (1 if side[3] == "above" else -1)
            assert (amount(side[1]), amount(side[1]) - gap) == (rounded(row.lmp), rounded(energy))
        if shift := re.search(f"its offer stands {MONEY} (higher|lower)", said):
            moved = amount(shift[1]) * (1 if shift[2] == "higher" else -1)
            assert round(float(energy), 2) - moved == rounded(row.tlmp)
        assert ("every bus has one price" in said) == bool(
            case.network and np.ptp(plan.bus_price[0, now]) < NEAR
        )


@every_day
def test_where_loc_comes_from(name, one_shot):
    day, clock = day_of(name, one_shot)
    for unit in range(len(day.case.units)):
        for scheme, books in day.books.items():
            wish, told = regret(day, unit, scheme), net_mw(day, day.dispatch.binding, unit)
            said = read(regret_view._in_words(day, clock, unit, scheme, wish))
            if "can do no better" in said:
                assert books.loc[0, unit] == exactly(0)
                assert ("lines coincide" in said) == (wish.schedule["mw"] == exactly(told))
                assert ("moves its own price can still gain" in said) == (scheme == "tlmp")
                continue
            won, count, loc = found(rf"win {MONEY} in (\d+) .* LOC of {MONEY}", said)
            (lost,) = found(f"gives up {MONEY}", said) if "gives up" in said else [0]
            assert (won - lost, loc) == (exactly(loc), rounded(books.loc[0, unit]))
            assert count == (wish.gain > NEAR).sum()
            hours = re.findall(rf"- (\d\d):00, {MONEY}\. At \S+ it would (.*), but is told to (.*)\.", said)
            assert len(hours) == min(count, 3)
            for hour, gain, wished, ordered in hours:
                assert amount(gain) == pytest.approx(wish.gain[int(hour)], abs=CENT)
                assert wished != ordered
            assert count > 3 or sum(amount(hour[1]) for hour in hours) == exactly(won)


@every_day
def test_overview(name, one_shot):
    day, _ = day_of(name, one_shot)
    lmp, tlmp = day.books["lmp"], day.books["tlmp"]
    for unit in range(len(day.case.units)):
        table = read(overview._table(day, None, unit, "U"))
        market, uplift, _, bill = np.reshape([amount(cell) for cell in re.findall(MONEY, table)], (4, 2))
        assert market + uplift == rounded([lmp.profit[0, unit], tlmp.profit[0, unit]])
        said = read(overview._regret(day, unit, "U"))
        assert ([0] if "no more" in said else found(f"earned {MONEY} more", said)) == [uplift[0]]
        said = read(overview._who_gains(day, unit, "U"))
        if "agree" in said:
            assert day.price_frame()["tlmp"].tolist() == exactly(day.price_frame()["lmp"].tolist())
            continue
        stated = [
            amount(size or "0") * (-1 if side == "less" else 1)
            for size, side in re.findall(f"the same|{MONEY} (more|less)", said)
        ]
        assert stated == exactly([*np.diff(market + uplift), *np.diff(bill)])
        assert "the most LOC" not in said or lmp.loc.max() > NEAR


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_window(name):
    day, clock = day_of(name, False)
    for start, plan in enumerate(plans_of(name)):
        forecast, came = day.dispatch.window(start).demand[0], day.dispatch.demand[0, start:]
        seen = min(len(forecast), len(came))
        for unit in range(len(day.case.units)):
            said = read(dispatch._window_in_words(day, clock, start, plan, unit))
            assert found(r"plans (\d+) interval", said) == [len(forecast)]
            assert ("off by" in said, "day's end" in said) == (seen > 1, seen < len(forecast))
            if seen > 1:
                miss = abs(forecast[:seen] - came[:seen]).max()
                did = net_mw(day, day.dispatch.binding, unit)[start:]
                moved = abs(net_mw(day, plan, unit)[:seen] - did[:seen]).max()
                assert found(f"at most {MW} MW", said) == [rounded(miss)]
                assert ([0] if " kept " in said else found(f"up to {MW} MW from", said)) == [rounded(moved)]


@pytest.mark.parametrize("one_shot", [False, True])
@pytest.mark.parametrize("name", [name for name in EXAMPLES if example(name).network])
def test_network(name, one_shot):
    day, clock = day_of(name, one_shot)
    plan, buses = day.dispatch.binding, day.case.network.bus_numbers()
    for now, prices in enumerate(plan.bus_price[0]):
        said = read(explanation(Flows.of(day), clock, now))
        if np.ptp(prices) < NEAR:
            assert found(f"costs {MONEY}/MWh at every bus", said) == [rounded(prices[0])]
            continue
        stated = re.findall(rf"{MONEY}/MWh at (?:bus )?(\w+)", said)
        assert [amount(price) for price, _ in stated] == rounded([prices.max(), prices.min()])
        assert [prices[buses[bus]] for _, bus in stated] == [prices.max(), prices.min()]
        mw, worth, rent = found(f"limit of {MW} MW.* save {MONEY}.* rent of {MONEY}", said)
        line = abs(plan.line_price[0, now] * plan.flow[0, now]).argmax()
        assert mw == day.case.network.lines[line].limit_mw == exactly(abs(plan.flow[0, now, line]))
        assert worth == rounded(abs(plan.line_price[0, now, line]))
        assert rent == pytest.approx(mw * worth, abs=mw * CENT / 2)


def why(name, interval, unit, one_shot=False):
    day, clock = day_of(name, one_shot)
    return read(" ".join(Explanation(day, clock, interval).paragraphs(day.case.unit_names.index(unit))))


def test_a_battery_that_never_moves_is_not_emptied_or_filled():
    assert "already empty, and the plan, which leaves it so until 04:00," in why("solar-day", 0, "Battery")
    assert "already full, and the plan, which leaves it so until 18:00," in why("solar-day", 16, "Battery")


def test_the_limit_behind_a_ramping_price_is_named():
    assert "bind. Planned to ramp up at the limit next: G2." in why("ramp-rolling", 0, "G2")


def test_the_published_115_is_made_of_the_other_buses_prices():
    # Line 1-3 carries 2/3 of what bus 1 sends to bus 3 and 1/3 of what bus 2 sends: 2 x 1/3 − 2/3 = 0.
    said = why("three-bus", 2, "G3", one_shot=True)
    assert "$115.00/MWh: that of bus 3, which has all the demand" in said
    assert "2 MW more at bus 2 and 1 MW less at bus 1: 2 × $70.00 − 1 × $25.00 = $115.00." in said
    assert "The $70.00 is the $40.00 that G3 bids, plus $30.00 for its ramp limit." in said


def test_one_more_mw_moves_the_units_as_the_words_say():
    case, load = example("pjm-five-bus"), {"name": "Load", "bus": "4", "cost": 99, "min_mw": -1, "max_mw": 0}
    before, after = (
        run(one).dispatch.binding.power[0, 0]
        for one in (case, case.replace(generators=[*case.generators, load]))
    )
    said = why("pjm-five-bus", 0, "G1")
    stated = found(f"at bus 4 takes {MW} MW more at bus 3 and {MW} MW less at bus 5", said)
    assert stated == pytest.approx([after[2] - before[2], before[4] - after[4]], abs=1e-4)


def test_a_schedule_that_only_ties_with_dispatch_is_not_said_to_coincide():
    day = run(wrong_forecast())
    tied = Regret({"mw": np.array([100.0, 50.0])}, np.zeros(2))  # at its own cost of 10, Cheap runs at 80
    assert "earns just the same" in regret_view._in_words(day, Clock(0, 60, 2), 0, "lmp", tied)
