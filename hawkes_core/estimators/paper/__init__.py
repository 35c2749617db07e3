"""The paper's model, with one exponential and one Gaussian, and the methods that fit it.

Numbers in brackets, such as (28), are the paper's equations; docs/model.md lists where each one is. A good order
to read in:

1. ``parameters`` and ``whitening``: what is estimated.
2. ``likelihood``: the objective, which adds up the terms in ``background`` and ``triggering``.
3. ``sums``: the sums over events in those terms, exact or through random features.
4. ``rff_gd``, with ``softplus``, ``adam`` and ``batches``: Algorithm 1.
5. ``exact``, with ``square_roots``, and ``em``, with ``squarem``: two other ways to minimise the same objective.
"""
