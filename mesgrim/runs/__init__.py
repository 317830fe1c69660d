"""From a case to a result: in one solve, period by period, with a fixed design, or with bounds on the full year."""
