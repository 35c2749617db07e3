"""The report as its reader gets it: a file, in a browser without a network."""

from click.testing import CliRunner

from hawkes_core.cli import main
from tests.report.running import ODD_NAMES
from tests.ui.events import clustered_frame, csv

TITLE = "</title><i>Title</i> & $x$"


def test_the_report_draws_offline_and_shows_odd_names_as_they_are(chromium, tmp_path):
    (file := tmp_path / "<u>.csv").write_bytes(csv(clustered_frame(ODD_NAMES, parents=80)))
    out = tmp_path / "report.html"
    arguments = ["report", str(file), "-m", "em", "--title", TITLE, "--credit", "<i>Credit</i>", "--out", str(out)]
    assert CliRunner().invoke(main, arguments).exit_code == 0

    with chromium.new_context(offline=True) as context:
        page, requests, problems = context.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda message: problems.append(message.text))
        page.goto(out.as_uri(), timeout=120_000)
        page.wait_for_selector("body.drawn", timeout=120_000)
        assert problems == [] and [url for url in requests if not url.startswith("data:")] == [out.as_uri()]
        assert page.locator("h1").inner_text() == TITLE and page.title().startswith(TITLE)
        assert page.locator("b, i, u, canvas").count() == 0 and page.locator("body > script").count() == 3
        assert page.locator("h2").count() == 14 and page.locator("#map g[fill-opacity] > circle").count() == 320
        assert page.locator(".chart").count() == page.locator(".chart:has(.main-svg .trace, .hm image)").count() == 14
        ticks = page.locator("#data .ytick text").all_text_contents()
        for name in ODD_NAMES:
            assert name in ticks and name in page.locator("#map").inner_text()
            assert name in page.locator("#what-follows-what td").all_inner_texts()
        assert page.evaluate("document.body.scrollWidth") <= 965
        page.emulate_media(media="print")
        assert page.locator("body").bounding_box()["width"] <= 182 / 25.4 * 96  # A4 within its margins
