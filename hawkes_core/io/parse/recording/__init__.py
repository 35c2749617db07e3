"""How events were recorded: one incident on several rows, rounded times and snapped places, with their remedies."""
