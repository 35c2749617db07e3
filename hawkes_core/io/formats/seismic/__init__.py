"""The text formats of seismologists' programs. Each reader gives the same columns, through ``origins.py``."""
