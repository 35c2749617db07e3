"""The aftershocks of a recent large earthquake, which a model fitted to average sequences forecasts too low.

In reading order: :mod:`.omori` is their rate and what the events so far say about it, :mod:`.sequences` decides which
shocks get that treatment, :mod:`.rupture` places the aftershocks, and :mod:`.simulation` draws continuations.
"""
