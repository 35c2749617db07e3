"""The one exception that users are meant to see."""


class HawkesError(ValueError):
    """A mistake in the data or the settings. The message gives the cause and the remedy in plain words."""
