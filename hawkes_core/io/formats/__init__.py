"""One module per file format. Each gives a raw table and knows nothing of what the columns mean."""
