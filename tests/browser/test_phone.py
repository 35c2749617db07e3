"""The app at a phone's width."""


def test_a_wide_chart_follows_a_finger_while_the_page_stays_put(new_user):
    app = new_user(size=(390, 844)).open("learn")
    chart = app.page.locator('[class*="st-key-wide-"]')
    plot = chart.locator(".nsewdrag").first
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    x, y = box["x"] + box["width"] - 10, box["y"] + box["height"] / 2
    session = app.context.new_cdp_session(app.page)
    session.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    session.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
    for moved in range(20, 200, 20):
        session.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [{"x": x - moved, "y": y}]})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    app.settle()
    assert chart.evaluate("chart => chart.scrollLeft") > 100
    assert app.page.get_by_test_id("stMain").evaluate("page => page.scrollWidth <= page.clientWidth")
