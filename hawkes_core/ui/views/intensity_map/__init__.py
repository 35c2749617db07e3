"""The Intensity map page."""
