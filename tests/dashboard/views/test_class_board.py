"""The scores of play-day were found by trying all 985 schedules of whole moves."""

from urllib.parse import urlencode

import pyarrow as pa
import pytest
from playwright.sync_api import expect

from benchmarks.browser import PHONE, settle
from dashboard.jobs import rooms
from dashboard.jobs.rooms import ROOMS
from dashboard.views.play import board
from dashboard.views.play.games import play_day
from engine.studies.play import Game
from tests.dashboard.app import charts, checked, open_page, words, wrong_forecast

GREEDY, IDLE = "-10,-10,0,0,0,10,10,0", "0,0,0,0,0,0,0,0"
ALL_ROUNDS = f"round=3&moves1={GREEDY}&moves2={GREEDY}&offers={','.join(['29'] * 8)}"


@pytest.fixture(autouse=True)
def restart():
    ROOMS._rooms.clear()
    return lambda: ROOMS._rooms.clear()


def address(app):
    return urlencode(app.query_params, doseq=True)


def started(query="", case=None):
    app = checked(open_page("Play", query, case).button("class_start").click().run())
    return app, app.session_state.link.values["room"]


def marks(app, kind):
    tables = [pa.ipc.open_stream(one.proto.datasets[0].data.data).read_pandas() for one in charts(app)]
    return [rows[rows.kind == kind].value.round(6).tolist() for rows in tables]


def test_the_board_shows_each_visit_once_and_a_reload_refills_it_after_a_restart(restart):
    lecturer, code = started()
    assert marks(lecturer, "dashed") == [[]] * 4  # the best is a secret until someone has played
    student = open_page("Play", f"room={code.lower()}&{ALL_ROUNDS}")
    assert "your rounds 1, 2 and 3" in words(student.caption)
    open_page("Play", address(student))
    open_page("Play", f"room={code}&moves=-10,-10")  # unfinished
    open_page("Play", f"room={code}&moves=10,10,10,10,10,10,10,10")  # impossible
    other = open_page("Play", f"room={code}&moves={GREEDY}")
    other.query_params = {"room": code, "moves": IDLE}  # as Back would, to an address without the visit
    checked(other.run())
    assert marks(checked(lecturer.run()), "dot") == [[1100, 0], [300], [960], [640]]
    assert marks(lecturer, "solid") == [[550], [500], [1100], [500]]
    assert marks(lecturer, "dashed") == [[1100], [], [], []]
    said = words(lecturer.markdown)
    assert "**1 of 2** beat obeying, by $550.00.  \n1 reached the best." in said
    assert "**0 of 1** beat obeying." in said
    assert "**1 of 1** beat honest bids, by $140.00." in said
    restart()
    open_page("Play", address(student))
    assert marks(open_page("Play", address(lecturer)), "dot") == [[1100], [300], [960], [640]]


def test_a_code_opens_its_own_market_and_takes_no_result_from_another(restart):
    lecturer, code = started("offer=13", wrong_forecast())
    student = open_page("Play", f"room={code}")
    finished = f"{address(student)}&moves=10,0"
    for _ in range(2):
        assert "not entered" in words(open_page("Play", f"room={code}&moves={GREEDY}").warning)
        assert "not entered" in words(open_page("Play", finished.replace("offer=13", "offer=14")).warning)
        open_page("Play", finished)
        assert ROOMS.players(code) == [{(1, "lmp"): pytest.approx(10 * (25 - 13))}]
        restart()
    assert f"no class {code}" in words(open_page("Play", f"room={code}").warning)
    open_page("Play", address(lecturer))
    lost = open_page("Play", f"room={code}&moves={GREEDY}")
    assert f"in class **{code}**" in words(checked(lost.button("class_market").click().run()).caption)


def test_a_full_class_says_so(monkeypatch):
    monkeypatch.setattr(rooms, "MOST_PLAYERS", 1)
    lecturer, code = started()
    open_page("Play", f"room={code}&moves={GREEDY}")
    assert "is full" in words(open_page("Play", f"room={code}&moves={IDLE}").warning)
    assert "is full" in words(checked(lecturer.run()).header)
    assert marks(lecturer, "dot")[0] == [1100]


def test_the_download_has_a_row_for_each_dot():
    players = [{(3, "tlmp"): 640.0, (1, "lmp"): 1100.0}, {(2, "tlmp"): 300.0}]
    assert board.table(players, Game(play_day().case)).to_csv(index=False).splitlines() == [
        "Player,Round,Price,Profit ($),Obeying ($),Best ($),Honest bids ($)",
        "1,1,R-LMP,1100.0,550.0,1100.0,",
        "1,3,TLMP,640.0,,,500.0",
        "2,2,TLMP,300.0,500.0,500.0,",
    ]


def test_a_projected_board_fills_by_itself_as_a_careless_student_plays(server, visit):
    projector = visit(f"{server.url}/Play", (1280, 720))
    projector.get_by_role("button", name="Start a class").click()
    code = projector.locator(".way-in b").inner_text()
    expect(projector.locator(".way-in a")).to_have_attribute("href", f"{server.url}/Play?room={code}")
    phone = visit(f"{server.url}/Play?moves={GREEDY.removesuffix(',0')}", PHONE)
    phone.get_by_role("button", name="Join a class").click()
    phone.get_by_label("The code on the board").fill(code.lower())
    phone.keyboard.press("Enter")
    expect(phone.get_by_text("You are in class")).to_be_visible()
    phone.locator(".st-key-play_hold button").dblclick()
    expect(projector.get_by_text("1 of 1 beat obeying, by $550.00")).to_be_in_viewport(ratio=1)
    phone.go_back()
    settle(phone)
    phone.reload()
    phone.locator(".st-key-play_charge button").click()  # 10 MWh at $30, never sold
    expect(projector.get_by_text("1 of 1 beat obeying, by $250.00")).to_be_visible()
    for part in (".way-in", ".st-key-panels"):
        expect(projector.locator(part)).to_be_in_viewport(ratio=1)
