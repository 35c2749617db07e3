"""What to make of fits: comparisons and findings in plain words."""
