"""Spatio-temporal Hawkes processes: read or simulate events, fit, inspect."""
