"""What a report says beyond its fits."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hawkes_core import read
from hawkes_core.analysis.forecast.prediction import forecast
from hawkes_core.analysis.forecast.runs import Effort
from hawkes_core.analysis.magnitudes import completeness_through_time
from hawkes_core.analysis.residuals.uses import Use, Uses
from hawkes_core.events.completeness import completeness
from hawkes_core.io.samples import SAMPLES
from hawkes_core.plots.magnitudes import completeness_chart
from hawkes_core.report.forecast import section
from hawkes_core.report.markup import join
from tests.earthquakes import SHOCK_DAY, basis_of, date
from tests.report.test_document import report, subject_of, text_of


@pytest.mark.parametrize("grade", ["usable", "unreliable"])
def test_a_forecast_after_a_shock_has_a_close_up_and_repeats_any_doubt_of_the_diagnostics(grade):
    outlook = forecast(basis_of(), date(SHOCK_DAY + 1), 7.0, effort=Effort(runs=100, events=0))
    subject = replace(subject_of(outlook.basis.fit), forecast=outlook)
    uses = Uses(*[Use("it", grade, "Counts are off.")] * 3)
    text = text_of(join(section(subject, SimpleNamespace(diagnoses={"em": SimpleNamespace(uses=uses)}))).encode())
    assert "Where most are expected" in text and f"In fact {len(outlook.happened)} happened" in text
    assert ("forecasts unreliable. Counts are off." in text) == ("diagnostics" in text) == (grade == "unreliable")


def test_a_samples_report_keeps_its_description(tmp_path):
    sample = SAMPLES["one-way"]
    assert report(sample.path, "-m", "poisson", "--end", 40, "--out", tmp_path / "r.html").exit_code == 0
    assert sample.description in text_of((tmp_path / "r.html").read_bytes())


def test_thinning_the_magnitudes_through_time_keeps_the_main_shocks():
    events = read(SAMPLES["italy"].path)
    dots = completeness_chart(events, completeness(events.magnitudes), completeness_through_time(events)).data[0].y
    assert len(dots) < len(events) and np.array_equal(np.sort(dots)[-20:], np.sort(events.magnitudes)[-20:])
