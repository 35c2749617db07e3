"""The sections on how the paper's method works: its random features, and any experiments that were run."""

from collections.abc import Iterator

from hawkes_core.analysis.experiments import EXPERIMENTS, ExperimentResult, display
from hawkes_core.analysis.teaching.approximation import ABOUT_THE_CURVE, ABOUT_THE_ERROR, Demonstration
from hawkes_core.plots import features
from hawkes_core.plots.experiments import figures
from hawkes_core.report.charts import HALF, chart
from hawkes_core.report.markup import Html, finding, note, table, tag, written_table

FEATURES_HEADING = "Random features"


def heading(result: ExperimentResult) -> str:
    return f"Experiment: {EXPERIMENTS[result.name].title.lower()}"


def random_features(shown: Demonstration | None) -> Iterator[Html]:
    if shown is None:
        return
    yield finding(shown.findings)
    yield chart(
        features.kernel_maps(shown.grid, shown.drawn, shown.unit), "The exact kernel, approximations and errors"
    )
    waves = features.SCHEME_LABELS[shown.scheme].lower()
    yield note(f"{shown.about_the_kernel} Waves: {waves}. {ABOUT_THE_ERROR}")
    cut = chart(features.cross_section(shown.grid, shown.drawn, shown.unit), "The kernel along its long axis", HALF)
    errors = chart(features.error_curve(shown.errors, shown.drawn), "The error falls as D grows", HALF)
    yield tag("div", cut, errors, class_="row")
    yield note(f"Left: a cut through the middle. Right: {ABOUT_THE_CURVE}")


def experiment(result: ExperimentResult) -> Iterator[Html]:
    yield finding(result.sentences)
    yield from (tag("p", warning, class_="warning") for warning in result.warnings)
    design = result.design
    yield note(f"{EXPERIMENTS[result.name].description} Repeats: {design.repeats}, from seed {design.settings.seed}.")
    for figure, caption in figures(result):
        yield chart(figure, EXPERIMENTS[result.name].title)
        yield note(caption)
    if result.claims:
        yield tag("h3", "The paper's claims")
        yield table(["Claim", "Verdict", "Here", "Paper"], result.claims, text_columns=4)
        yield note(display.ABOUT_CLAIMS)
    for name in result.tables:
        yield tag("h3", display.title(result, name))
        yield written_table(display.readable(result, name))
    yield note(" ".join([display.about_the_figures(result), *result.notes]))
    yield from (note(f"Warning from the fits: {warning}") for warning in result.fit_warnings)
