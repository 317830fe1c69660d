"""Draw the figures of `mesgrim.report.figures`: `screen` with plotly, `paper` with matplotlib."""
