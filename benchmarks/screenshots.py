"""Takes the README's screenshots again. Run: make screenshots"""

from __future__ import annotations

from .browser import chromium, new_visitor, settle
from .server import ROOT, serving

SHOTS = {"overview": "", "play": "Play?moves=-10,-10,0,0,0", "incentives": "Incentives", "network": "Network"}


def main() -> None:
    with serving() as server, chromium() as browser:
        for name, path in SHOTS.items():
            page = new_visitor(browser)
            page.goto(f"{server.url}/{path}")
            settle(page)
            page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


if __name__ == "__main__":
    main()
