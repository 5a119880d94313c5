"""A benchmark's exit code follows its verdicts. The times here are made up."""

from contextlib import nullcontext

import pytest

from benchmarks import engine_speed, page_speed


@pytest.mark.parametrize(
    ("browser", "server", "reserve", "code"),
    [(1.5, 2.5, 3, 0), (2.6, 1.5, 3, 1), (1.5, 2.6, 3, 1), (1, 1, 3.1, 1)],
)
def test_the_page_benchmark_fails_on_any_miss(browser, server, reserve, code, monkeypatch, capsys):
    pair = {"Overview": 2, "Overview with reserve": reserve}
    monkeypatch.setattr(page_speed, "serving", lambda *_: nullcontext())
    monkeypatch.setattr(page_speed, "_in_browser", lambda _: {"bare page": 1, "A": browser, "B": 1})
    monkeypatch.setattr(page_speed, "_on_server", lambda _: {"bare page": 1, "A": server} | pair)
    monkeypatch.setattr(page_speed, "_first_charts", lambda: {"bare page": 1, "A": 3})
    assert page_speed.main() == code
    assert capsys.readouterr().out.count("MISSED") == code


@pytest.mark.parametrize(("loop_seconds", "code"), [(1.0, 0), (0.99, 1)])
def test_the_engine_benchmark_fails_below_a_reach_but_not_below_an_aim(
    loop_seconds, code, monkeypatch, capsys
):
    checked = []
    monkeypatch.setattr(
        engine_speed.HighspyLoop, "check", lambda loop, days: checked.append((loop.case.name, days))
    )
    monkeypatch.setattr(engine_speed.Report, "in_processes", lambda *_: [1.0, 1.0, 2.0, loop_seconds])
    monkeypatch.setattr(engine_speed, "dispatch", lambda *_: None)
    assert engine_speed.main(["--rows", "twenty"]) == code
    assert f"at least 1: {['met', 'MISSED'][code]}; the aim is 3" in capsys.readouterr().out
    assert checked == [("Twenty units", 500)]
