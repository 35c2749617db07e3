"""What the model's own earlier forecasts say about the next one.

In reading order: :mod:`.earlier` finds their errors, :mod:`.spread` turns those into a random factor on the rate, and
:mod:`.track_record` counts how often the resulting intervals held.
"""
