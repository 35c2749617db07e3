"""The Backtest tab: how such forecasts did on the test span."""

import streamlit as st

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.forecast.backtest import Backtest, backtest, window_starts
from hawkes_core.analysis.forecast.findings import about_backtest, cell_label, horizon_label, moment_label
from hawkes_core.analysis.forecast.prediction import check
from hawkes_core.analysis.forecast.scores import TOP_AREAS
from hawkes_core.plots.forecast import hit_chart, windows_chart
from hawkes_core.text import counted
from hawkes_core.ui.components import map_view, widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.forecast import outlook
from hawkes_core.ui.views.forecast.controls import ForecastRequest


def show(workspace: Workspace, request: ForecastRequest) -> None:
    fit = request.choice.fit
    events = workspace.catalogue
    horizon = request.horizon
    if fit is None or fit.split.test is None:
        st.info("A backtest needs a fit that kept a test span aside. Choose one under Method.", icon=":material/info:")
        st.page_link("pages/fit.py", label="Fit a method", icon=":material/play_circle:")
        return
    check(horizon, request.seed, events.end)
    count = len(window_starts(events, fit.split, horizon)[0])

    def work(job: Job[Backtest]) -> Backtest:
        job.report(0, "fitting the background alone")
        return backtest(
            fit,
            horizon,
            cell_size=request.cell_size,
            seed=request.seed,
            progress=lambda share: job.report(share, f"window {round(share * count)} of {count}"),
        )

    finding = st.container()
    st.caption(
        f"The fit never saw the events after {moment_label(events, fit.split.test.start)}. From there the backtest "
        f"makes {counted(count, 'forecast')} of {horizon_label(events, horizon)}, each from earlier events."
    )
    key = (fit.model, horizon, request.cell_size, request.seed)
    if (test := answer(workspace, "forecast-backtest", key, "Backtest", work, button="Run the backtest")) is None:
        return
    with finding:
        outlook.lead(about_backtest(test))
        outlook.warn(test.warnings)
    left, right = st.columns([3, 2], gap="medium")
    with left:
        widgets.chart(windows_chart(test, dark=map_view.dark()), "backtest-windows", "Forecast and count per window")
    with right:
        widgets.chart(hit_chart(test), "backtest-hits", "Share of events caught against share of the area")
    _numbers(test)


def _numbers(test: Backtest) -> None:
    table = test.summary()
    number = st.column_config.NumberColumn
    tops = {f"top_{100 * area:g}": f"Top {area:.0%}" for area in TOP_AREAS}
    shown = table.assign(forecast=[method_label(test.fit.method), *table["forecast"][1:].str.capitalize()])
    shown[["coverage", *tops]] *= 100
    config = {
        "forecast": st.column_config.TextColumn("Forecast"),
        "coverage": number("Coverage", format="%.0f%%", help="Windows whose count was in the 95% interval."),
        "expected": number("Expected", format="%,.1f"),
        "observed": number("Happened", format="%,d"),
        "median_width": number("Width", format="%,.0f", help="The median width of the 95% intervals."),
        "interval_score": number(
            "Interval score", format="%,.1f", help="The mean width plus 40 times the mean miss. Lower is better."
        ),
        "delta_1": number("δ₁", format="%.3f", help="The chance of at least as many events as happened."),
        "delta_2": number("δ₂", format="%.3f", help="The chance of at most as many events as happened."),
        "number_test": st.column_config.TextColumn("Number test", help="It fails if δ₁ or δ₂ is below 0.025."),
    } | {name: number(label, format="%.1f%%", help="Events in that share of the area.") for name, label in tops.items()}
    about = (
        f"Cells of {cell_label(test.grid, test.fit.catalogue)} are ranked by their expected count, anew for each "
        "window. The background alone is the Spatial Poisson method, fitted on the same events. The counts per cell "
        "and the kernel density take in all events before each window, and expect the mean rate so far."
    )
    st.subheader("Against simpler forecasts", anchor=False, help=about)
    st.dataframe(shown, hide_index=True, column_config=config)
    with st.container(horizontal=True):
        widgets.download(test.summary, "backtest", "Summary (CSV)")
        widgets.download(test.windows, "backtest_windows", "Every window (CSV)")
