"""Fits of the same events side by side, on the one score."""

from hawkes_core.analysis.comparison.board import leaderboard

__all__ = ["leaderboard"]
