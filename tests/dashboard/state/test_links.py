import base64
import json
import zlib
from pathlib import Path
from random import Random
from urllib.parse import urlsplit

import pytest

from dashboard.state import link
from engine import InputError, example
from engine.case.packing import MAX_PACKED, pack, unpack
from engine.case.random_markets import random_market
from tests.dashboard.app import checked, metrics, open_page, words, wrong_forecast

STORED = json.loads((Path(__file__).parent / "stored_links.json").read_text())["links"]


def shared(app):
    return urlsplit(checked(app.button("share").click().run()).code[0].value).query


def packed(content):
    return base64.urlsafe_b64encode(zlib.compress(content, 9)).decode()


@pytest.mark.parametrize("stored", STORED, ids=lambda stored: stored["page"])
def test_a_stored_link_still_opens(stored):
    app = open_page(stored["page"], stored["query"])
    assert not app.warning
    assert stored["metrics"].items() <= metrics(app).items()


@pytest.mark.parametrize("seed", range(20))
def test_a_case_survives_packing(seed):
    case = random_market(seed, curves=True)
    assert unpack(pack(case)) == case


def test_a_day_of_five_minute_demand_fits_in_a_link():
    random, case = Random(0), example("paper-study")
    demand = case.demand.replace(mw=[float(f"{random.uniform(50, 150):.7g}") for _ in range(288)])
    assert unpack(pack(case.replace(demand=demand))).demand == demand


def test_a_shared_link_spells_out_every_value_and_opens_the_same():
    app = open_page("Pricing", "max_soc=20&demand=2025-04-23")
    query = shared(app)
    for default in (
        "initial_soc=4",
        "offer=9.9",
        "window=4",
        "noise=4",
        "day=0",
        "unit=4",
        "example=paper-study",
        "case=",
    ):
        assert default in query
    again = open_page("Pricing", query)
    assert metrics(again) == metrics(app)
    assert "ignored" not in words(again.warning)
    assert again.selectbox("example").value == "paper-study"
    assert "embed=true" in app.code[1].value


def test_a_shared_link_outlives_a_change_of_its_example():
    app = open_page("Overview", "example=paper-study", case=wrong_forecast())
    assert metrics(app)["LOC under R-LMP"] == "130"


def test_every_cut_of_a_shared_link_is_reported():
    query = shared(open_page("Overview", "max_soc=24"))
    after_count = query.index("&", len("v=1&n"))
    for end in [*range(after_count, len(query), 37), len(query) - 1, query.index("max_soc=24") + 9]:
        assert "cut off" in words(open_page("Overview", query[:end]).warning), query[:end]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("max_soc=banana", "max_soc=banana: it must be a number from 0 to 40"),
        ("max_soc=nan", "max_soc=nan"),
        ("window=100000", "window=100000: it must be a whole number from 1 to 12"),
        ("maxsoc=3", "maxsoc: there is no such setting"),
        ("max_soc.7=3", "no such battery"),
        ("example=../secret", "it must be one of paper-study"),
        ("v=2&max_soc=8", "format 2"),
        ("example=own", "too large for a link"),
        ("case=%%%", "cut off or damaged"),
        (f"case={'A' * (MAX_PACKED + 1)}", "longer than the limit"),
        (f"case={packed(b' ' * 3_000_000)}", "unpacks to more than"),
        (f"case={packed(b'{}')}", "format: is required"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_link_says_what_was_ignored(query, message):
    app = open_page("Overview", query)
    assert message in words(app.warning)
    assert metrics(app) == metrics(open_page("Overview"))


def test_the_good_parts_of_a_bad_link_still_count():
    app = open_page("Overview", "max_soc=4&window=x&utm_source=mail", wrong_forecast())
    assert metrics(app)["LOC under R-LMP"] == "52"
    assert "utm" not in words(app.warning)


def test_a_repeated_value_is_reported():
    values, ignored = link.parse({"day": ["1", "2"]})
    assert values == {"day": "2"}
    assert "more than once" in ignored[0]


def test_damaged_packing_gives_the_case_or_a_clear_error():
    random, case = Random(1), example("two-batteries")
    text, refused = pack(case), 0
    for _ in range(300):
        at = random.randrange(len(text))
        try:
            assert unpack(text[:at] + random.choice(["", "A", "é", "=", "  "]) + text[at + 1 :]) == case
        except InputError:
            refused += 1
    assert refused > 250


def test_a_case_too_large_for_a_link_is_offered_as_a_file():
    random, case = Random(2), example("ramp-one-shot")
    app = open_page("Your data", "data_view=case")
    app.session_state["large_case"] = case.replace(demand={"mw": [random.random() for _ in range(2000)]})
    app.query_params["example"] = "own"
    checked(app.button("share").click().run())
    assert "too large for a link" in words(app.warning)
    assert not app.code
    assert len(app.get("download_button")) == 2
