"""A fitted or stated Hawkes process: its intensity, its compensator and the one score.

The intensity of events of type ``v`` at time ``t`` and place ``s`` is the paper's equation (3):

    lambda_v(t, s) = mu_v(s) + gamma_v(t, s)

``background.py`` has ``mu``, equation (4). ``triggering.py`` has ``gamma``, equations (5) to (7). ``process.py`` adds
them, and ``score.py`` has the likelihood, equation (11). ``time_factor.py`` and ``level.py`` let the background change
in time, which it does not in the paper.

Rows of every matrix are the source type and columns the target. Times and lengths are the catalogue's. A docstring that
begins with ``[a, b]`` gives the axes of an array. Some words that the paper does not use:

- An *anchor* is an event j in the sum (4), and a *parent* is one in the sum (5). To the compiled sums both are
  *sources*, and a time and place at which the intensity is wanted is a *query*.
- The *shape* axis of an array runs over a mixture's Gaussians, and the *decay* axis over its exponentials. The paper
  has one of each. Only in ``surface`` is ``shape`` a map's rows and columns.
- A background's ``rates`` are events per unit of time. A triggering's ``rates`` are rates of decay, the paper's W.
"""

from hawkes_core.model.background import Background
from hawkes_core.model.process import HawkesModel, Intensity
from hawkes_core.model.score import negative_log_likelihood
from hawkes_core.model.triggering import Triggering

__all__ = ["Background", "HawkesModel", "Intensity", "Triggering", "negative_log_likelihood"]
