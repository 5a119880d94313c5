from concurrent.futures import ThreadPoolExecutor

import pytest

from dashboard.jobs import rooms
from dashboard.jobs.rooms import HOURS_KEPT, MOST_PLAYERS, MOST_ROOMS, Refused, Rooms

FIRST, SECOND = (1, "lmp"), (2, "tlmp")
SETTINGS = {"example": "solar-day"}


def test_a_visit_has_one_entry_in_each_round():
    store = Rooms()
    code = store.start("market", SETTINGS)
    for visit, scores in [
        ("a", {FIRST: 1}),
        ("b", {FIRST: 2}),
        ("a", {FIRST: 3}),
        ("a", {SECOND: 4}),
        ("c", {}),
    ]:
        store.enter(code, "market", {}, visit, scores)
    assert store.players(code) == [{FIRST: 3, SECOND: 4}, {FIRST: 2}]
    assert store.settings(code) == SETTINGS


def test_a_code_names_its_market_to_a_server_that_never_saw_it(monkeypatch):
    monkeypatch.setattr(rooms.secrets, "choice", lambda letters: letters[0])
    running, restarted = Rooms(), Rooms()
    code = running.start("market", SETTINGS)
    for store in (running, restarted):
        with pytest.raises(Refused, match="another market"):
            store.enter(code, "other", {}, "a", {FIRST: 1})
        store.enter(code, "market", SETTINGS, "b", {FIRST: 2})
        assert (store.players(code), store.settings(code)) == ([{FIRST: 2}], SETTINGS)
    assert not rooms.is_for("3" + code[1:], "market")


def test_a_code_is_read_as_people_type_it():
    assert {rooms.as_code(typed) for typed in ("abc234", " ABC 234 ", "abc-234")} == {"ABC234"}
    assert {rooms.as_code(typed) for typed in ("", "ABC23", "ABC2345", "ABC230", "**ab**")} == {None}


def test_a_crowd_fills_a_room_exactly_and_those_inside_play_on():
    store = Rooms()
    code = store.start("market", {})

    def arrive(number):
        try:
            store.enter(code, "market", {}, str(number), {FIRST: number})
        except Refused as refusal:
            return str(refusal)

    with ThreadPoolExecutor(16) as threads:
        refusals = list(filter(None, threads.map(arrive, range(MOST_PLAYERS + 50))))
    assert refusals == [f"Class {code} is full, with {MOST_PLAYERS} players."] * 50
    store.enter(code, "market", {}, str(store.players(code)[0][FIRST]), {SECOND: 7})
    assert (len(store.players(code)), store.players(code)[0][SECOND]) == (MOST_PLAYERS, 7)


def test_rooms_give_way_only_when_empty_or_old():
    hours = [0]
    store = Rooms(lambda: 3600 * hours[0])
    empty = store.start("empty", {})
    codes = []
    for _ in range(MOST_ROOMS):
        codes.append(store.start("market", {}))
        store.enter(codes[-1], "market", {}, "a", {FIRST: 1})
    assert store.settings(empty) is None
    hours[0] = HOURS_KEPT - 1
    with pytest.raises(Refused, match="server is full"):
        store.start("market", {})
    store.open(codes[0], "market", {})
    hours[0] = HOURS_KEPT + 1
    assert [code for code in codes if store.players(code)] == codes[:1]
    assert store.settings(store.start("market", SETTINGS)) == SETTINGS
