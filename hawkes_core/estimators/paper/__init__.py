"""The paper's model, with one exponential and one Gaussian, and the methods that fit it."""
