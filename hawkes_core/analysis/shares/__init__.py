"""How the fitted events divide into background, prompt offspring and slow swells.

``prompt.py`` splits a kernel at a time limit, ``drifting_map.py`` gives the rival explanation, and ``estimate.py``
weighs the two and finds the interval. ``offspring.py`` carries the split over to pairs of types, ``reach.py`` says how
soon and how far they come, and ``limit.py`` reads a limit that a user wrote.
"""
