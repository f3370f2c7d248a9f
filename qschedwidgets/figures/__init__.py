"""Pure functions from data to pictures.

They return Plotly's own dictionary form, which is many times quicker to build than a `go.Figure`
and so lets a step repaint at once. `style.as_figure` gives the `go.Figure`.
"""
