"""Every computed sentence of the one-day pages, read back and set against the figures."""

import re
from functools import cache

import numpy as np
import pytest

from charts.argument import dispatch_and_choice
from charts.clock import Clock
from charts.power import dispatch_panels
from dashboard.views import dispatch, overview
from dashboard.views.common.books import reserve_words
from dashboard.views.common.explain import Explanation
from dashboard.views.network.flows import Flows, explanation
from dashboard.views.pricing import regret as regret_view
from engine import EXAMPLES, example, run
from engine.case.adjust import with_reserve
from engine.studies.merit_order import merit_order
from engine.studies.regret import Regret, regret
from tests.dashboard.app import as_typed, wrong_forecast

MONEY, MW = r"(≈?[−+]?\$[\d,]+(?:\.\d\d)?)", r"(−?[\d,.]+)"
CENT, NEAR = 0.0101, 1e-6
JSON = {}
CASES = {name: example(name) for name in EXAMPLES}
CASES["up"] = with_reserve(example("paper-study"), "up", 15, minutes=10)
CASES["both"] = with_reserve(CASES["up"], "down", 15, minutes=10)
CASES["too much"] = with_reserve(with_reserve(example("paper-study"), "up", 45, minutes=10), "down", 60)
every_day = pytest.mark.parametrize(
    ("name", "one_shot"), [(name, one_shot) for name in CASES for one_shot in (False, True)]
)


@cache
def day_of(name, one_shot):
    day = run(CASES[name], one_shot=one_shot)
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


def for_room(said):
    part = re.search(f"reserve, which (adds|saves) {MONEY}", said)
    return amount(part[2]) * (1 if part[1] == "adds" else -1) if part else 0


def awards(day, unit):
    """By product, from the JSON."""
    its = (whole := json_of(day))["generators"] | whole["storage"]
    name = day.case.unit_names[unit]
    return {product: np.array(its[name][f"reserve_{product}_mw"]) for product in day.case.products}


def json_of(day):
    if id(day) not in JSON:
        JSON[id(day)] = day, day.to_dict()  # the day is kept, so that its id stays its own
    return JSON[id(day)][1]


def same_schedule(day, unit, schedule):
    told = {f"reserve_{product}_mw": mw for product, mw in awards(day, unit).items()}
    told["mw"] = net_mw(day, day.dispatch.binding, unit)
    return all(schedule[key] == exactly(mw) for key, mw in told.items())


def check_reserve(day, now, unit, product, said):
    case, whole = day.case, json_of(day)
    price, short = (whole["reserves"][product][key][now] for key in ("price", "shortfall_mw"))
    assert found(f"The {product} reserve price is {MONEY}", said) == [rounded(price)]
    assert ("shortfall price" in said) == (short > NEAR)
    if short > NEAR:
        assert (price, found(f"since {MW} MW", said)) == (exactly(250), [rounded(short)])
    elif price < NEAR:
        assert found(f"the {MW} MW held cost no", said) == [rounded(case.products[product].mw)]
    elif holder := re.search(
        rf"hour\. (.+) holds {MW} MW, and its last MW (.*?)\. (?:Both|R-LMP|\w+ cannot)", said
    ):
        assert amount(holder[2]) == rounded(awards(day, case.unit_names.index(holder[1]))[product][now])
        parts = re.findall(f"(gives up|gains|worth|values at) {MONEY}", holder[3])
        assert sum(amount(part) * (-1 if verb == "gains" else 1) for verb, part in parts) == rounded(price)
        if "energy profit" in said:
            tlmp, bid, profit = found(f"TLMP of {MONEY} against its bid of {MONEY}[^$]* {MONEY}", said)
            assert abs(tlmp - bid) == exactly(profit)
            assert ("gives up" in said) == (tlmp == bid or (tlmp > bid) == (product == "up"))
    else:
        assert "none, or all that it may" in said
    its, held = (whole["generators"] | whole["storage"])[case.unit_names[unit]], awards(day, unit)[product]
    own = its[f"tlmp_reserve_{product}"][now] if unit >= len(case.generators) else price
    if "cannot hold any" in said:
        assert not held.any()
        return
    assert found(f"'s {MW} MW", said) == [rounded(held[now])]
    assert ("Both schemes" in said) == (own == exactly(price))
    if "TLMP takes off" in said:
        stated, part, paid = found(f"each MW: {MONEY} − {MONEY} = {MONEY}", said)
        assert (stated, paid, stated - part) == (rounded(price), rounded(own), exactly(paid))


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
            gap += for_room(said.partition(f"{generator.name} runs at")[2].partition("At bus")[0])
            assert bid + gap == rounded(plan.bus_price[0, now, day.dispatch.fleet.bus[unit]])
    if battery := re.search(rf"(?:offers|bids) {MONEY}, and the energy .* is worth {MONEY}\.(.*)", said):
        total = amount(battery[1]) + amount(battery[2]) + for_room(battery[3].partition("At bus")[0])
        assert total in [rounded(price) for price in plan.bus_price[0, now]]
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
    for product, terms in case.products.items():
        for unit, one in enumerate(case.units):
            mw, held = net_mw(day, plan, unit)[now], awards(day, unit)[product][now]
            is_battery = unit >= len(case.generators)
            low, high = (-one.max_charge_mw, one.max_discharge_mw) if is_battery else (one.min_mw, one.max_mw)
            if named(one.name, f"Out of room for {product}"):
                assert held == exactly(high - mw if product == "up" else mw - low)
            if named(
                one.name, (f"Out of stored energy for {product}", f"Out of empty storage for {product}")
            ):
                soc = plan.soc[0, now, unit - len(case.generators)]
                backed = (soc - one.min_mwh) * one.discharge_efficiency
                if product == "down":
                    backed = (one.max_mwh - soc) / one.charge_efficiency
                assert held * (terms.sustain_minutes or case.interval_minutes) / 60 == exactly(backed)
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
    if backing := re.search(
        rf"at (\d\d:\d\d(?: on day \d)?) limits its (\w+) reserve, which \w+ {MONEY}", said
    ):
        if backing[1] == clock.time(now + 1):
            product = list(day.case.products).index(backing[2])
            assert amount(backing[3]) == rounded(plan.further["backing_price"][0, now, product, battery])
        worth = amount(backing[3]) * (1 if backing[2] == "up" else -1)
        assert ("make the rest" in said) == (worth != rounded(plan.soc_price[0, now, battery]))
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
        for product, paragraph in zip(case.products, words.reserves.paragraphs(unit), strict=True):
            check_reserve(day, now, unit, product, read(paragraph))
        assert case.products or "reserve" not in said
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
            (room,) = (
                found(f"counts {MONEY} for the reserve", said)
                if "counts" in said.partition("merit")[2]
                else [0]
            )
            if room:
                assert moved - room == pytest.approx(energy - row.tlmp, abs=1.5 * CENT)
                shifts = [one.shift for one in merit_order(day.dispatch, now).offers if one.units == (unit,)]
                assert shifts == pytest.approx([moved] * len(shifts), abs=CENT)
            else:
                assert round(float(energy), 2) - moved == rounded(row.tlmp)
        assert ("every bus has one price" in said) == bool(
            case.network and np.ptp(plan.bus_price[0, now]) < NEAR
        )


@every_day
def test_where_loc_comes_from(name, one_shot):
    day, clock = day_of(name, one_shot)
    for unit in range(len(day.case.units)):
        for scheme, books in day.books.items():
            wish = regret(day, unit, scheme)
            said = read(regret_view._in_words(day, clock, unit, scheme, wish))
            if "can do no better" in said:
                assert books.loc[0, unit] == exactly(0)
                assert ("lines coincide" in said) == same_schedule(day, unit, wish.schedule)
                assert ("moves its own price can still gain" in said) == (scheme == "tlmp")
                continue
            won, count, loc = found(rf"win {MONEY} in (\d+) .* LOC of {MONEY}", said)
            (lost,) = found(f"gives up {MONEY}", said) if "gives up" in said else [0]
            assert (won - lost, loc) == (exactly(loc), rounded(books.loc[0, unit]))
            assert count == (wish.gain > NEAR).sum()
            hours = re.findall(rf"- (\d\d):00, {MONEY}\. At .*? it would (.*), but is told to (.*)\.", said)
            assert len(hours) == min(count, 3)
            for hour, gain, wished, ordered in hours:
                assert amount(gain) == pytest.approx(wish.gain[int(hour)], abs=CENT)
                assert wished != ordered
                for product, mw in awards(day, unit).items():
                    both = [wish.schedule[f"reserve_{product}_mw"][int(hour)], mw[int(hour)]]
                    stated = re.findall(f"{MW} MW {product}", wished + ordered)
                    assert [*map(amount, stated)] == ([] if np.ptp(both) < NEAR else rounded(both))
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


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.products])
def test_the_pictures_and_books_of_reserve(name):
    day, clock = day_of(name, False)
    case, whole = day.case, json_of(day)
    for unit in range(len(case.units)):
        headings = filter(None, dispatch_and_choice(day, clock, unit).rows["heading"])
        for scheme, heading in zip(day.books, headings, strict=True):
            assert ("coincide" in heading) == same_schedule(day, unit, regret(day, unit, scheme).schedule)
            assert "Net MW agree" not in heading
        paid, *earned = map(amount, re.findall(MONEY, read(reserve_words(day, unit))))
        assert paid == rounded(day.books["lmp"].reserve_payment[0])
        for scheme, dollars in zip(day.books, earned or [0, 0], strict=True):
            fleet = day.dispatch.fleet
            energy = day.prices[scheme].of_legs(fleet) * day.dispatch.binding.power * fleet.direction
            rest = day.books[scheme].revenue[0, unit] - case.hours * energy[..., fleet.legs_of([unit])].sum()
            assert dollars == rounded(rest)
    holders = dispatch_panels(day, [0, 1])[1].series
    for product, terms in whole["reserves"].items():
        sign = 1 if product == "up" else -1
        stacked = sum(
            np.maximum(sign * (one.values - one.base), 0) for one in holders if one.style.kind == "band"
        )
        assert stacked == exactly(terms["mw"])
    short = any(any(terms["shortfall_mw"]) for terms in whole["reserves"].values())
    assert short == any(one.style.name == "Shortfall" for one in holders)


def test_the_reserve_price_is_the_energy_profit_given_up():
    said = why("reserve-price", 2, "G2")
    assert "is $11.00 for a MW for an hour. G2 holds 60 MW, and its last MW makes it sell a MW less" in said
    assert "$28.00 against its bid of $17.00. So it gives up $11.00 of energy profit." in said
    assert "its offer stands $11.00 higher. That counts +$11.00 for the reserve profit" in said


@pytest.mark.parametrize("name", CASES)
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


def test_a_bus_price_that_a_shortfall_lifts_is_not_taken_for_a_bid():
    day = run(with_reserve(example("pjm-five-bus"), "up", 550))  # 1,530 MW, less 1,000 of demand, fall short
    said = read(Explanation(day, Clock(0, 60, 1), 0).dearest_bus())
    assert "The $280.00 is the $30.00 that G3 bids, plus $250.00 for its reserve." in said
