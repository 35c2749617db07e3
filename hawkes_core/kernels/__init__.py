"""Compiled sums over events: arrays in, arrays out. Nothing here builds an events-by-events array.

"Kernel" in this package means a compiled routine. The model's own kernels are in :mod:`hawkes_core.model`. Equation
numbers are the paper's.

The intensity, equations 4 to 7, is a sum over *sources* (events), read at *queries* (times and places):

- :mod:`.points` holds both sides, and :mod:`.tiles` finds which are near each other.
- :mod:`.features` estimates the sum with random Fourier features, as the paper does. Start here.
- :mod:`.sums` computes it without them, by :mod:`.pairs`, :mod:`.cells` or a :mod:`.grid`, as :mod:`.ways` chooses.
- :mod:`.omori` computes it for a power law in time, and for a width that differs between sources.
- :mod:`.contraction` and :mod:`.mixture` turn sums into intensities and gradients.

The compensator, which is the integral of the intensity, comes from :mod:`.decay` in time and :mod:`.mass` in space.
:mod:`.raster` and :mod:`.painting` draw maps, with weights from :mod:`.offspring`. :mod:`.ancestry` finds likeliest
parents, :mod:`.residuals` serves the residual checks, and :mod:`.search` makes a simulation's weighted choices.

:mod:`.lulls` measures a parent's context, and :mod:`.in_order` simulates a model that depends on it.

:mod:`.jit`, :mod:`.elementary` and :mod:`.lanes` are about speed, and hold nothing of the model.
"""
