"""A reader for each GIS format. None lets a file name another file or an address to be opened.

GDAL follows such names in several formats, and picks its driver by itself. So it only gets the checked parts of a
Shapefile, under names of our own, and curves that it has to straighten.
"""
