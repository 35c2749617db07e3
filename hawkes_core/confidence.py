"""What 95% confidence amounts to, for every layer that gives an interval."""

Z_95 = 1.959964
"""95% of a normal distribution lies within this many standard deviations of its mean."""
UNSEEN_OFFSPRING = 3
"""The rule of three: where none was seen, the 95% bound on a Poisson count's mean is 3."""
