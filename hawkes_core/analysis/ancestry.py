"""Following links from offspring to parents."""

import numpy as np

from hawkes_core.arrays import Ints


def founder_of(parent: Ints) -> Ints:
    """For each event, the one that its line of parents leads back to. An event without a parent has -1."""
    ancestor = np.where(parent < 0, np.arange(len(parent)), parent)
    while True:
        older = ancestor[ancestor]  # each pass doubles the generations spanned
        if np.array_equal(older, ancestor):
            return ancestor
        ancestor = older
