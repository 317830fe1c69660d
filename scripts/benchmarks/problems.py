"""The problems that the benchmark solves: the Dutch case at several sizes, and a set of different models."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import mesgrim
from mesgrim.pypsa_solving.files import read_network
from mesgrim.solvers.handover import hand_over, without_empty_rows
from mesgrim.solvers.program import LinearProgram
from scripts.benchmarks import existing_system
from scripts.benchmarks.country import TABLES, Country
from scripts.benchmarks.power_network import power_network
from scripts.benchmarks.sector_network import sector_network

SELECTIONS: dict[int, dict[str, Any]] = {
    24: {"hours": "2520:2544"},
    120: {"hours": "2520:2640"},
    480: {"hours": "seasons"},
    876: {"step": 10},
    2190: {"step": 4},
    8760: {},
}
_GENERATED = [("power", 10, 500), ("power", 30, 500), ("sector", 3, 200), ("sector", 6, 730)]
_SCENARIOS = ("mes-0", "mes-50", "mes-80", "mes-100", "nies-80", "nies-100", "lr-80", "lr-100")


def model_set(folders: Sequence[Path]) -> dict[str, Callable[[], LinearProgram]]:
    """Name the networks in `folders`, the generated ones and the bundled cases, each with the way to its programme."""
    models: dict[str, Callable[[], LinearProgram]] = {}
    for folder in folders:
        paths = [path for path in sorted(folder.iterdir()) if path.suffix == ".nc" or (path / "buses.csv").exists()]
        for path in paths:
            name = path.name.removesuffix(".nc")
            models[str(path) if name in models else name] = partial(_of_network, read_network, path)
    for kind, nodes, steps in _GENERATED:
        generate = power_network if kind == "power" else sector_network
        models[f"generated-{kind}-{nodes}x{steps}"] = partial(_of_network, generate, nodes, steps)
    for scenario in _SCENARIOS:
        models[f"dutch-{scenario}"] = partial(_of_case, "netherlands", scenario=scenario, hours="seasons")
    modern = partial(_of_case, "netherlands", scenario="modern")
    with_keys = partial(modern, overrides=existing_system.overrides())
    with_plants = partial(modern, overrides=existing_system.with_plants())
    return models | {
        "dutch-modern": partial(modern, hours="seasons"),
        "dutch-modern-year": modern,
        "dutch-keys": partial(with_keys, hours="seasons"),
        "dutch-keys-year": with_keys,
        "dutch-plants": partial(with_plants, hours="seasons"),
        "dutch-plants-year": with_plants,
        "dutch-pathway": partial(_of_case, "netherlands-pathway", hours="seasons"),
        "energy-hub": partial(_of_case, "energy-hub"),
        "dutch-year": partial(_of_case, "netherlands"),
    }


def _of_network(make: Callable[..., Any], *arguments: Any) -> LinearProgram:
    network = make(*arguments)
    options = {"multi_investment_periods": network.has_periods, "include_objective_constant": False}
    return without_empty_rows(hand_over(network.optimize.create_model(**options), time_dim="snapshot"))[0].program


def _of_case(name: str, **options: Any) -> LinearProgram:
    return hand_over(mesgrim.build(mesgrim.load(name, **options)), time_dim="time").program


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
