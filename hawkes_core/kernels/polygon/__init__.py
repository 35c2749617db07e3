"""The compensator in space for a window that is a polygon.

``arcs.py`` arranges the outline, ``mass.py`` integrates a Gaussian along it, and ``lattice.py`` saves most of that work
where many wide Gaussians share one shape. ``outline.py`` tests points for the simulators.
"""
