"""GIS files: study regions, layers of areas, and points that are events.

``formats/`` turns a file into features. ``layers.py`` makes valid polygons of them, in the coordinates of the events.
"""
