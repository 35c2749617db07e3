"""Dates, clock times and numeric times, however they are written."""
