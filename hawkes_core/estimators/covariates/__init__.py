"""How the numbers of a layer of areas go with the background rate. It is learnt once, for every method alike.

    background rate in area a, per unit of its size = exp(intercept + beta . z_a)

None of this is in the paper; docs/areas.md describes it. In reading order:

1. ``columns.py`` finds each covariate in the layer, and ``design.py`` refuses those whose effect cannot be estimated.
2. ``regression.py`` is the Poisson regression above, for given counts of background events.
3. ``learning.py`` takes turns between that and telling background events from offspring.
4. ``variance.py`` gives the uncertainty, and ``effect.py`` holds the result.
"""
