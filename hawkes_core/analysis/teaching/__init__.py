"""The numbers behind the Learn and Random features pages."""
