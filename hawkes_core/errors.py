"""The exception and the warning that users are meant to see."""


class HawkesError(ValueError):
    """A mistake in the data or the settings. The message gives the cause and the remedy in plain words."""


class ConvergenceWarning(UserWarning):
    """A fit ended before it had settled, so its numbers may be off."""
