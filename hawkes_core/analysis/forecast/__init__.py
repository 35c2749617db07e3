"""What comes next, what one more event would change, and how such forecasts have done."""

from hawkes_core.analysis.forecast.basis import fit_before
from hawkes_core.analysis.forecast.magnitude_chances import chances
from hawkes_core.analysis.forecast.prediction import Forecast, forecast

__all__ = ["Forecast", "chances", "fit_before", "forecast"]
