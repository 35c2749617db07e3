"""Results in, a Plotly figure or a map's scene out."""
