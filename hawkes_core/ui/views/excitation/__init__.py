"""The Excitation page."""
