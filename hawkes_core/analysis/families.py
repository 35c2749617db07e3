"""A released import path. The code is in ``analysis/declustering/families.py``."""

from hawkes_core.analysis.declustering.families import Family, family_table, largest_families

__all__ = ["Family", "family_table", "largest_families"]
