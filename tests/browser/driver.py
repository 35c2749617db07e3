"""Drives the app as a user would."""

import re

MAP_ALONE = ".hawkes-map :is(.legends, .tools) {visibility: hidden}"
"""For a screenshot whose colours must be the map's own, and not those of a legend that floats over it."""
_OUTSIDE = re.compile(r"^(?![a-z]+://127\.0\.0\.1[:/])")
"""Playwright matches a pattern by itself. A function would be asked about each of the app's own scripts."""
_STILL = """addEventListener("DOMContentLoaded", () => {
    const style = document.head.appendChild(document.createElement("style"));
    style.textContent = "* {animation-duration: 0s !important; transition-duration: 0s !important}";
})"""
"""Streamlit's spinners and fades would take the processor from the very work that they wait for."""
_IDLE = """() => {
    const app = document.querySelector('[data-testid="stApp"]');
    const busy = !app || app.dataset.testScriptState !== 'notRunning' || !document.querySelector('h1')
        || document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]');
    if (busy || !window.idleSince) window.idleSince = performance.now();
    return performance.now() - window.idleSince > 300;
}"""


def launch(playwright, path):
    flags = [
        "--no-sandbox",
        "--no-proxy-server",
        "--disable-gpu",  # nothing here uses WebGL, and an emulated graphics card draws slowly
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    return playwright.chromium.launch(executable_path=path, args=flags)


class App:
    """One user's browser. ``page`` is Playwright's; ``problems`` lists script errors and blocked requests."""

    def __init__(self, browser, url, *, theme="light", size=(1366, 768)):
        self.url, self.problems = url, []
        self.context = browser.new_context(viewport={"width": size[0], "height": size[1]}, color_scheme=theme)
        self.context.set_default_timeout(60_000)
        self.context.route(_OUTSIDE, self._block)
        self.context.add_init_script(_STILL)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))

    def _block(self, route):
        self.problems.append(f"request to {route.request.url}")
        route.abort()

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        return self.settle()

    def settle(self):
        """Wait until the script has ended and the page is drawn, and check that it shows no exception."""
        self.page.evaluate("window.idleSince = 0")
        self.page.wait_for_function(_IDLE, polling=50)
        assert self.page.get_by_test_id("stException").all_inner_texts() == []
        return self

    def go(self, title):
        self.page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()
        self.page.get_by_role("heading", name="Hawkes Lab" if title == "Data" else title, level=1).wait_for()
        return self.settle()

    def button(self, name):
        return self.page.get_by_role("button").filter(has=self.page.get_by_text(name, exact=True))

    def click(self, name):
        self.button(name).first.click()
        return self.settle()

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        return self.settle()

    def upload(self, name, content):
        chooser = self.page.get_by_test_id("stMain").locator("input[type=file]")
        chooser.set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
        self.page.wait_for_function(
            "name => document.body.innerText.replaceAll('\\u2060', '').includes(name)", arg=name
        )
        self.page.get_by_test_id("stFileChip").wait_for(state="detached")
        return self.settle()

    def download(self, button):
        """The bytes that a click on the button saves."""
        with self.page.expect_download() as saved:
            self.button(button).first.click()
        return saved.value.path().read_bytes()

    def wait_for(self, text, timeout=180):
        """The default allows for a first compilation on a busy machine."""
        self.page.get_by_text(text).first.wait_for(timeout=1000 * timeout)
        return self.settle()

    @property
    def text(self):
        """All that the page shows, without the invisible characters that keep users' text literal."""
        return self.page.locator("body").inner_text().replace("\u2060", "").replace("\u200b", "")
