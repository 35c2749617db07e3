"""A fitted or stated Hawkes process: its intensity, its compensator and the one score.

The intensity of events of type ``v`` at time ``t`` and place ``s`` is the paper's equation (3):

    lambda_v(t, s) = mu_v(s) + gamma_v(t, s)

``background.py`` has ``mu``, equation (4). ``triggering.py`` has ``gamma``, equations (5) to (7). ``process.py`` adds
them, and ``score.py`` has the likelihood, equation (11).

Rows of every matrix are the source type and columns the target. Times and lengths are the catalogue's. A docstring that
begins with ``[a, b]`` gives the axes of an array.
"""

from hawkes_core.model.background import Background
from hawkes_core.model.process import HawkesModel, Intensity
from hawkes_core.model.score import negative_log_likelihood
from hawkes_core.model.triggering import Triggering

__all__ = ["Background", "HawkesModel", "Intensity", "Triggering", "negative_log_likelihood"]
