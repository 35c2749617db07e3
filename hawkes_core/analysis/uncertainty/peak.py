"""When a likelihood is near enough to quadratic for its information matrix to give errors."""

MOST_SHIFT = 2.0
"""A fit further than this many standard errors from the likelihood's peak is no maximum-likelihood fit."""
LEAST_CURVATURE = 1e-6
"""A Hessian with an eigenvalue below this is that of a ridge or a saddle, and not of a peak."""
OFFSPRING_FOR_SCALE = 10
"""A width or a delay that rests on fewer offspring is held fixed."""
