import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from dashboard.jobs import right_of_way
from dashboard.jobs.right_of_way import drawing, give_way, standing_aside
from engine import read_demand
from engine.progress import calling_at_pauses


@pytest.fixture
def elsewhere(monkeypatch):
    monkeypatch.setattr(right_of_way, "_WAIT_FOR_A_PAGE", 60)
    monkeypatch.setattr(right_of_way, "_WAIT_OF_LONG_WORK", 60)
    monkeypatch.setattr(right_of_way, "_WAIT_IN_LINE", 60)
    monkeypatch.setattr(right_of_way, "_RUN_PER_WAIT", 0)
    with ThreadPoolExecutor(1) as threads:
        yield threads.submit


@drawing()
def a_page():
    with drawing():  # a page's parts do not wait for the page
        return threading.get_ident()


@pytest.mark.parametrize("other", [a_page, give_way])
def test_others_wait_for_a_page_but_not_for_its_long_work(elsewhere, other):
    with drawing():
        waiting = elsewhere(other)
        assert not wait([waiting], timeout=0.1).done
        with standing_aside():
            assert wait([waiting], timeout=30).done
        waiting = elsewhere(other)
        assert not wait([waiting], timeout=0.1).done
    assert wait([waiting], timeout=30).done


@pytest.mark.parametrize("other", [a_page, give_way])
def test_a_page_that_never_ends_is_waited_for_and_then_passed(other):
    with ThreadPoolExecutor(1) as threads, drawing():
        start = time.monotonic()
        threads.submit(other).result(timeout=30)
        assert time.monotonic() - start >= 0.15


def test_the_waits_for_busy_pages_do_not_add_up(elsewhere, monkeypatch):
    """Each page would wait a minute for the one before it."""
    monkeypatch.setattr(right_of_way, "_WAIT_IN_LINE", 0.1)
    all_drawing = threading.Barrier(20, timeout=10)
    with ThreadPoolExecutor(20) as threads:
        pages = [threads.submit(drawing()(all_drawing.wait)) for _ in range(20)]
    assert sorted(page.result() for page in pages) == list(range(20))


def test_a_job_does_not_queue_again_when_its_long_work_ends(elsewhere):
    aside, busy = threading.Event(), threading.Event()

    def job():
        with drawing(), standing_aside():
            aside.set()
            busy.wait(10)

    running = elsewhere(job)
    assert aside.wait(10)
    with drawing():
        busy.set()
        running.result(timeout=10)


def test_long_work_that_has_waited_runs_on_through_its_next_pauses(monkeypatch):
    monkeypatch.setattr(right_of_way, "_RUN_PER_WAIT", 300)  # a minute, so that no slow machine matters
    with ThreadPoolExecutor(1) as threads, drawing():
        threads.submit(lambda: [give_way() for _ in range(200)]).result(timeout=10)


def test_a_page_that_fails_gives_up_its_place(elsewhere):
    with pytest.raises(KeyError), drawing(), standing_aside():
        raise KeyError
    assert wait([elsewhere(a_page)], timeout=30).done


def test_reading_a_long_file_pauses_all_along():
    pauses = []
    with calling_at_pauses(lambda: pauses.append(1)):
        series = read_demand(b"Load (MW)\n" + b"5\n" * 20_000, interval_minutes=5)
    assert len(series.mw) == 20_000
    assert len(pauses) >= 40  # every thousand rows, when they are stored and when they are read
