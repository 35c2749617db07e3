"""A fitted or stated Hawkes process: its intensity, its integral and the one score.

Rows of every matrix are the source type and columns the target. Times and lengths are the catalogue's.
"""

from hawkes_core.model.background import Background
from hawkes_core.model.process import HawkesModel, Intensity
from hawkes_core.model.score import negative_log_likelihood
from hawkes_core.model.triggering import Triggering

__all__ = ["Background", "HawkesModel", "Intensity", "Triggering", "negative_log_likelihood"]
