"""What every method is told about the background before it starts, learnt once and in one way.

A steady background hands every trend, season and rhythm to the triggering kernel. So a rough model comes first:

1. ``sketch.py`` mixes fixed *ladders* of background widths and of prompt (that is, fast) triggering kernels. A ladder
   is a row of widths or delays, each a fixed multiple of the last, and a *rung* is one of them.
2. ``cycles.py`` fits a weekly rhythm and a yearly season to the events that it takes for background.
3. ``time_fit.py`` adds a level, and ``evidence.py`` keeps only the parts that the events support.

None of this is in the paper; docs/background.md describes it.
``learning.py`` runs these steps, ``shared.py`` holds their result, and ``provision.py`` hands it to the methods.
"""
