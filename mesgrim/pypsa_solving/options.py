"""Read our settings from the options that a PyPSA script has for its own solver."""

from collections.abc import Mapping
from typing import Any

from mesgrim.solvers import Settings

# By the names that HiGHS, Gurobi, CPLEX and others use, in lower case and without underscores.
_SYNONYMS = {"threads": "threads", "timelimit": "time_limit", "miprelgap": "gap", "mipgap": "gap"}
# These tell linopy how to reach a solver and what to show. No answer depends on them.
_PLUMBING = {
    *("solver_name", "io_api", "log_fn", "log_to_console", "output_flag", "progress", "set_names", "slice_size"),
    *("explicit_coordinate_names", "sanitize_zeros", "sanitize_infinities", "reformulate_sos"),
}
_HIGHS_METHODS = ("choose", "simplex", "ipm", "ipx", "hipo", "pdlp")


def settings_from(ours: Mapping[str, Any], theirs: Mapping[str, Any], *, whole: bool) -> tuple[Settings, list[str]]:
    """Give the settings for a model with or without `whole` numbers, and the names of the options that go unused."""
    chosen = {name: value for name, value in ours.items() if value is not None}
    unused = []
    if chosen.get("solver") in _HIGHS_METHODS:  # HiGHS has an option of the same name as ours
        unused.append(f"solver={chosen.pop('solver')!r}")
    for name, value in theirs.items():
        setting = _SYNONYMS.get(name.lower().replace("_", ""))
        if name in _PLUMBING or value is None or (name == "keep_files" and not value):
            continue
        if setting is None or (setting == "gap" and not whole):
            unused.append(name)
        elif setting != "threads":
            chosen.setdefault(setting, float(value))
        elif int(value) > 0:  # 0 asks for the default
            chosen.setdefault(setting, int(value))
    named = theirs.get("solver_name")
    if chosen.get("solver", "auto") == "auto" and (named == "staircase" or (named == "gurobi" and whole)):
        chosen["solver"] = named
    return Settings(**chosen), unused
