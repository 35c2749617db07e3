"""Each experiment runs and draws."""

import json


def test_the_five_experiments_run_and_draw(app):
    def fill(label, value):
        box = app.page.get_by_role("spinbutton", name=label)
        box.fill(str(value))
        box.press("Enter")
        app.settle()

    app.open("data").choose("Events", "Ridgecrest").go("Experiments")
    app.page.get_by_text("Expert settings").click()
    fill("Most steps", 1)
    titles = {"synthetic": "Simulations", "compare": "Three methods", "features": "Number of features"}
    for name, title in (titles | {"search": "Search for settings", "timing": "Time against N"}).items():
        app.page.get_by_text(title, exact=True).click()
        app.wait_for("Results appear here")
        fill("Repeats", 1)
        if name == "search":
            fill("Random candidates", 1)
        if name == "timing":
            app.choose("Most events", "3,000")
        app.button("Run").click()
        app.wait_for("The paper's claims")
        assert app.page.locator(".js-plotly-plot .scatterlayer .point").count() > 0
        saved = json.loads(app.download("Download all, with settings"))
        assert saved["experiment"] == name and saved["finding"] in app.text
