"""From a raw table to events: what each column means, and what is wrong with its values."""
