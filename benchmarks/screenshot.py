"""Takes the README's picture: ``python -m benchmarks.screenshot``. It needs chromium on the PATH."""

import argparse
import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.pages import server
from tests.browser.driver import App, launch

_PICTURE = Path(__file__).resolve().parents[1] / "docs" / "screenshot.png"
_PIXELS = (1440, 860)
_DRAWING_MILLISECONDS = 5000
"""A map gives no sign when it is drawn, and without a GPU that takes a few seconds."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.screenshot", description=__doc__)
    parser.add_argument("--out", type=Path, default=_PICTURE)
    arguments = parser.parse_args()
    with server() as url, sync_playwright() as playwright:
        user = App(launch(playwright, shutil.which("chromium")), url, size=_PIXELS)
        user.open().button("Fit and see the answer").click()
        user.wait_for("Close dots hide each other", timeout=600)
        user.page.mouse.move(0, 0)
        user.page.wait_for_timeout(_DRAWING_MILLISECONDS)
        user.page.screenshot(path=arguments.out)
    print(f"Wrote {arguments.out}")


if __name__ == "__main__":
    main()
