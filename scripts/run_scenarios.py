"""An example of the Python interface: two scenarios of the Dutch case, and one with a constraint of our own.

Run it with ``python scripts/run_scenarios.py``. It saves three results under ``results/``.
"""

from pathlib import Path

import mesgrim

WIND_CAP_MW = 20_000


def compare(*, hours: str = "seasons", out: Path = Path("results")) -> dict[str, float]:
    """Solve and save each variant, and return the total costs in EUR a year."""
    for scenario in ("mes-50", "mes-80"):
        case = mesgrim.load("netherlands", scenario=scenario, hours=hours)
        mesgrim.solve(case).save(out / scenario)

    model = mesgrim.build(case)
    wind = model.variables["capacity"].sel(technology="wind")
    model.add_constraints(wind.sum() <= WIND_CAP_MW, name="national_wind_cap")
    mesgrim.solve(model).save(out / "mes-80-wind-cap")

    costs = {}
    for name in ("mes-50", "mes-80", "mes-80-wind-cap"):
        result = mesgrim.open(out / name)
        if result.status != "optimal":
            raise SystemExit(f"{name} is {result.status}: {result.summary['reason']}")
        costs[name] = result.summary["total_cost_eur"]
        wind_mw = result.capacities.query("technology == 'wind'")["capacity"].sum()
        print(f"{name:16} {costs[name] / 1e6:8,.0f} million EUR a year, {wind_mw / 1e3:5.1f} GW of wind")
    return costs


if __name__ == "__main__":
    compare()
