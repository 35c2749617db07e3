"""Compiled sums over events: arrays in, arrays out. Nothing here builds an events-by-events array."""
