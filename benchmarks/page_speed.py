"""How long an uncached move and a first chart take, against a bare page. Run: make bench-pages"""

from __future__ import annotations

from contextlib import ExitStack
from statistics import median

from playwright.sync_api import Page

from .browser import chromium, new_visitor, settle, slider
from .server import ROOT, Server, serving, streamlit_run
from .visitor import visiting

LABEL = "Maximum SOC (MWh)"
PAGES = {"Overview": "", "Dispatch": "Dispatch", "Pricing": "Pricing", "Play": "Play"}
MOVES, WARM_UP, STARTS, TARGET = 40, 2, 5, 2.5
RESERVE, RESERVE_TARGET = "reserve_up=15&reserve_minutes=10", 1.5
WITH_RESERVE = {f"{name} with reserve": name for name in ("Overview", "Dispatch", "Pricing")}
_BARE = ROOT / "benchmarks" / "bare_page.py"
_FIRST_CHART = """() => document.querySelector('[data-testid=stVegaLiteChart] .role-mark path')
    && performance.now() / 1000"""

# From the key press until the script has finished and the page has stopped changing, painted.
_STOPWATCH = """() => {
    window.moved = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error('the page did not answer the key press')), 20000);
        const app = document.querySelector('[data-testid=stApp]');
        const state = () => app.getAttribute('data-test-script-state');
        let pressed, last, ran = false, timer;
        document.addEventListener('keydown', () => pressed = performance.now(), {once: true, capture: true});
        const watcher = new MutationObserver(changes => {
            // A quick run can be over before the page has shown that it began.
            ran ||= state() !== 'notRunning' || changes.some(change => change.target !== app);
            requestAnimationFrame(() => last = performance.now());
            clearTimeout(timer);
            if (ran && state() === 'notRunning')
                timer = setTimeout(() => { watcher.disconnect(); resolve((last - pressed) / 1000); }, 400);
        });
        watcher.observe(app, {attributes: true, attributeFilter: ['data-test-script-state']});
        const parts = '[data-testid=stVegaLiteChart], [data-testid=stMetric], [data-testid=stPageLink],'
            + '.st-key-game';
        for (const part of document.querySelectorAll(parts))
            watcher.observe(part, {subtree: true, childList: true, attributes: true, characterData: true});
    });
}"""


def main() -> int:
    # Both servers run in this folder, so they share its Streamlit settings.
    with serving(streamlit_run(_BARE)) as bare, serving() as app:
        targets = {"bare page": (bare, "")} | {name: (app, path) for name, path in PAGES.items()}
        targets |= {name: (app, f"{PAGES[plain]}?{RESERVE}") for name, plain in WITH_RESERVE.items()}
        results = {"in the browser": _in_browser(targets), "on the server": _on_server(targets)}
    met = [_report(f"{MOVES} moves, {where}", seconds, TARGET) for where, seconds in results.items()]
    _report(f"{STARTS} fresh servers, from a link to the first chart", _first_charts())
    return int(not all(met))


def _report(what: str, seconds: dict[str, float], target: float | None = None) -> bool:
    print(f"\nMedian of {what}")
    missed = False
    for name, taken in seconds.items():
        against, most = (
            (WITH_RESERVE[name], RESERVE_TARGET) if name in WITH_RESERVE else ("bare page", target)
        )
        ratio = taken / seconds[against]
        verdict = "" if most is None else f", at most {most}: {'met' if ratio <= most else 'MISSED'}"
        print(
            f"  {name:21} {1000 * taken:6.1f} ms" + f"  {ratio:.2f}x {against}{verdict}" * (name != against)
        )
        missed |= most is not None and ratio > most
    return not missed


def _first_charts() -> dict[str, float]:
    """Each visit is the first that its server sees, from a browser that has nothing cached."""
    targets = {"bare page": (streamlit_run(_BARE), ""), "Overview": (streamlit_run(), "?v=1&max_soc=24")}
    seconds: dict[str, list[float]] = {name: [] for name in targets}
    with chromium() as browser:
        for _ in range(STARTS):
            for name, (command, path) in targets.items():
                with serving(command) as server, new_visitor(browser) as page:
                    page.goto(f"{server.url}/{path}", wait_until="commit")
                    seconds[name].append(page.wait_for_function(_FIRST_CHART).json_value())
    return {name: median(taken) for name, taken in seconds.items()}


def _in_browser(targets: dict[str, tuple[Server, str]]) -> dict[str, float]:
    with chromium() as browser:
        pages = {name: new_visitor(browser) for name in targets}
        for number, (name, (server, path)) in enumerate(targets.items()):
            # Each page has a day of its own, or one would fill the cache for the next.
            pages[name].goto(f"{server.url}/{path}{'&' if '?' in path else '?'}day={number}")
            settle(pages[name])
            if name != "Play":
                slider(pages[name], LABEL).focus()
        rounds = [
            {
                name: _press(page, _play_move(move)[1] if name == "Play" else "ArrowRight")
                for name, page in pages.items()
            }
            for move in range(WARM_UP + MOVES)
        ]
    return {name: median(one[name] for one in rounds[WARM_UP:]) for name in targets}


def _play_move(number: int) -> tuple[str, str]:
    """A button and its key. Play holds for six hours, and undoes them."""
    return ("play_undo", "u") if number // 6 % 2 else ("play_hold", "2")


def _press(page: Page, key: str) -> float:
    page.evaluate(_STOPWATCH)
    page.keyboard.press(key)
    return page.evaluate("window.moved")


def _on_server(targets: dict[str, tuple[Server, str]]) -> dict[str, float]:
    with ExitStack() as stack:
        visitors = {name: stack.enter_context(visiting(*target)) for name, target in targets.items()}
        for visitor in visitors.values():
            visitor.move()
        rounds = [
            {
                name: visitor.click(_play_move(move)[0])
                if name == "Play"
                else visitor.move(LABEL, 5.01 + move / 2 + number / 10)
                for number, (name, visitor) in enumerate(visitors.items())
            }
            for move in range(WARM_UP + MOVES)
        ]
    if errors := [error for visitor in visitors.values() for error in visitor.errors]:
        raise SystemExit(f"A page failed: {errors[0]}")
    return {name: median(one[name] for one in rounds[WARM_UP:]) for name in targets}


if __name__ == "__main__":
    raise SystemExit(main())
