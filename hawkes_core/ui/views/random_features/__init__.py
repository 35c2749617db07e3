"""The Random features page."""
