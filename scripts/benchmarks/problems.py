"""The problems that the benchmark solves: the Dutch case at several sizes."""

from pathlib import Path
from typing import Any

import mesgrim
from scripts.benchmarks.country import TABLES, Country

SELECTIONS: dict[int, dict[str, Any]] = {
    24: {"hours": "2520:2544"},
    120: {"hours": "2520:2640"},
    480: {"hours": "seasons"},
    876: {"step": 10},
    2190: {"step": 4},
    8760: {},
}


def dutch_case(nodes: int, steps: int, folder: Path) -> Any:
    """Load `mes-80` on `nodes` regions: the bundled 30, the northernmost few, or copies of the country in a row."""
    overrides = {} if nodes == 30 else _other_regions(nodes, folder)
    return mesgrim.load("netherlands", overrides=overrides, **SELECTIONS[steps])


def _other_regions(count: int, folder: Path) -> dict[str, Any]:
    country = Country(count)
    country.edges.to_csv(folder / "edges.csv", index=False)
    country.regions.to_csv(folder / "regions.csv")
    country.wind.to_csv(folder / "wind.csv")
    country.solar.to_csv(folder / "solar.csv")
    (folder / "demand.csv").write_bytes((TABLES / "demand.csv").read_bytes())
    importers = list(country.regions.index[country.regions.import_capacity_mw > 0])
    return {"data_folder": str(folder), "sources.electricity_import.nodes": importers}
