"""Exit statuses, which scripts rely on."""

SUCCESS = 0
OTHER_FAILURE = 1
INPUT_REFUSED = 2
NO_PROVEN_OPTIMUM = 3
