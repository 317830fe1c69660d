"""The keys of a result's summary, for type checkers and editors. The manual's page on results gives their meaning."""

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from mesgrim.solvers.program import Status

# None only where a run has no such figure. Written so, a checker lets code compute with it, and also test it for None.
Figure: TypeAlias = float | Any


class Summary(TypedDict):
    """What ``summary.json`` holds."""

    format: int
    case: str
    scenarios: list[str]
    overrides: dict[str, Any]
    hours: str
    step: int
    steps: int
    periods: NotRequired[list[int]]
    foresight: NotRequired[Literal["perfect", "myopic"]]
    draws: NotRequired[dict[str, float]]
    status: Status
    reason: str | Any
    partial: bool
    total_cost_eur: Figure
    cost_basis: str
    lower_bound_eur: Figure
    gap: Figure
    average_cost_eur_per_mwh: Figure
    cost_eur_per_mwh_demand: Figure
    supply_mwh_per_year: Figure
    demand_mwh_per_year: Figure
    unserved_mwh_per_year: Figure
    curtailed_mwh_per_year: Figure
    emissions_t_per_year: Figure
    dumped_mwh_per_year: Figure
    tag_shares: dict[str, Figure]
    price_basis: Literal["marginal", "integers_fixed"] | None
    target_prices: dict[str, Figure]
    simultaneous_flows: list[dict[str, Any]]
    warnings: list[str]
    notes: list[str]
    additions: list[str]
    additions_on_design: NotRequired[list[str]]
    solver: str
    fallback: str | Any
    iterations: int
    seconds: dict[str, Figure]
    peak_memory_mb: float
    checks: dict[str, Figure]
    versions: dict[str, str]
    inputs_hash: str
    by_period: NotRequired[dict[str, dict[str, Any]]]
    data_hash: NotRequired[str]
    full_year_lower_eur: NotRequired[Figure]
    full_year_upper_eur: NotRequired[Figure]
    full_year_unserved_mwh: NotRequired[Figure]
    full_year_notes: NotRequired[list[str]]
