from hawkes_core.ui.views.learn.page import STEPS
from tests.ui.events import checked, labelled, open_page, text_of, workspace_of


def test_every_step_answers_its_slider_and_leaves_the_users_work_alone():
    workspace = workspace_of()
    data, app = workspace.data, open_page("learn", workspace)
    for number, step in enumerate(STEPS.values(), 1):
        (slider,), texts = app.select_slider, {text_of(app)}
        assert slider.label == step.slider and len(app.get("plotly_chart")) == 1
        for value in (step.values[0], step.values[-1]):
            texts.add(text_of(checked(app.select_slider[0].set_value(value).run())))
        assert len(texts) == 3 and not any("nan" in text.split() for text in texts)
        if number < len(STEPS):
            checked(labelled(app.button, "Next step").click().run())
    assert workspace.data is data and workspace.revision == 0
