"""Which events are background, and which families the others belong to."""

from hawkes_core.analysis.declustering.origins import Declustering, decluster

__all__ = ["Declustering", "decluster"]
