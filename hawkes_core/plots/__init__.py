"""Results in, a plotly figure or a pydeck deck out."""
