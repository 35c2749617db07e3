"""What a fit says about a layer of areas: its events by area, and its covariates' rate ratios."""
