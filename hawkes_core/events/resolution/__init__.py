"""How finely a catalogue records its times and places, judged from the events themselves.

The notices, the remedies, the limits of a fit, the diagnostics and the sentences all ask here.
"""
