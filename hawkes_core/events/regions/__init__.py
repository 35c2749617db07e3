"""Study regions that are not rectangles, and layers of named areas."""
