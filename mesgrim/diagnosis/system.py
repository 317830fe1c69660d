"""A case as plain arrays: the most that each part can do, and what is connected to what."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mesgrim.model.carriers import is_energy
from mesgrim.model.families import ports
from mesgrim.model.terms import position

MOST_MESSAGES = 8  # of one kind


@dataclass(frozen=True)
class ConverterOutput:
    """One output of a converter; carriers are positions, and the efficiency is by node and step."""

    converter: int
    taken: int
    supplied: int
    efficiency: np.ndarray


def times(factor: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Multiply, where 0 times an infinite limit is 0."""
    with np.errstate(invalid="ignore"):
        return np.where((factor == 0) | (limit == 0), 0.0, factor * limit)


class System:
    """Arrays by (technology, node, step), where the last axis has length 1 if nothing varies."""

    def __init__(self, data: xr.Dataset) -> None:
        self.data = data
        self.nodes, self.carriers = self["node"], self["carrier"]
        self._carriers = {
            port.carrier.dims[0]: position(data.variables, "carrier", port.carrier).values
            for port in ports(data.variables)
        }
        self._most = np.append(
            np.where(self["asset_sized"], self["asset_max_capacity"], self["asset_existing"]), np.inf
        )

    def __getitem__(self, name: str) -> np.ndarray:
        return self.data.variables[name].values

    def series(self, name: str) -> np.ndarray:
        """Return a variable with an axis for time."""
        return self[name] if "time" in self.data.variables[name].dims else self[name][..., None]

    def positions(self, name: str, dim: str) -> np.ndarray:
        """Return where the labels in a variable are along `dim`."""
        return self.data.indexes[dim].get_indexer(self[name])

    def carrier_of(self, dim: str) -> np.ndarray:
        """Return the position of the carrier that each entry along `dim` supplies or uses, by the model's ports."""
        return self._carriers[dim]

    def is_energy(self, carriers: str) -> np.ndarray:
        """Mark those of the carriers that an array names that are energy."""
        return is_energy(self.data.variables, carriers).values

    def most_capacity(self, assets: str) -> np.ndarray:
        """Return the largest capacity allowed; `NO_ASSET` picks the infinity at the end."""
        return self._most[self[assets]]

    def most_flow(self, kind: str) -> np.ndarray:
        """Return the largest rated flow, in MW, of each source, sink or converter."""
        capacity = self.most_capacity(f"{kind}_asset") * 1.0
        capacity[~self[f"{kind}_at"]] = 0
        return times(self.series(f"{kind}_availability"), capacity[..., None])

    def yearly(self, flow: np.ndarray) -> np.ndarray:
        """Sum MW over the steps to MWh a year."""
        weight = self["step_weight"]
        return flow[..., 0] * weight.sum() if flow.shape[-1] == 1 else flow @ weight

    def step_name(self, step: int) -> str:
        """Name a step by its stamp and row."""
        stamp = np.datetime_as_string(self["time"][step], unit="m").replace("T", " ")
        return f"{stamp} (row {self['step_first_row'][step]})"

    @cached_property
    def most_supply(self) -> np.ndarray:
        """The most that each source can supply, in MW."""
        return self.most_flow("source")

    @cached_property
    def most_input(self) -> np.ndarray:
        """The most that each converter can take, in MW."""
        return self.most_flow("converter") / self.series("converter_rating")

    @cached_property
    def store_has_room(self) -> np.ndarray:
        """Marks where each store stands and can have both energy and power."""
        room = (self.most_capacity("store_energy_asset") > 0) & (self.most_capacity("store_power_asset") > 0)
        return self["store_at"] & room

    @cached_property
    def edge_can_carry(self) -> np.ndarray:
        """Marks the edges that can have a capacity, and are available in some step."""
        return (self.most_capacity("edge_asset") > 0) & self.series("edge_availability").any(-1)

    @cached_property
    def firm_load(self) -> np.ndarray:
        """The demand that must be met, in MW."""
        return self.series("demand_load") * ~self["demand_may_go_unserved"][..., None]

    @cached_property
    def outputs(self) -> list[ConverterOutput]:
        """The outputs of all converters."""
        converters, taken = self.positions("output_converter", "converter"), self.carrier_of("converter")
        parts = zip(converters, self.carrier_of("output"), self.series("output_efficiency"), strict=True)
        return [ConverterOutput(each, taken[each], supplied, efficiency) for each, supplied, efficiency in parts]

    @cached_property
    def inputs(self) -> list[list[tuple[int, np.ndarray]]]:
        """For each converter, the carriers that it takes, each with its ratio to the first by node and step."""
        inputs = [[(carrier, np.ones((len(self.nodes), 1)))] for carrier in self.carrier_of("converter")]
        owners, carriers = (
            self.positions("co_input_converter", "converter"),
            self.positions("co_input_carrier", "carrier"),
        )
        for owner, carrier, ratio in zip(owners, carriers, self.series("co_input_ratio"), strict=True):
            inputs[owner].append((carrier, ratio))
        return inputs

    @cached_property
    def island(self) -> np.ndarray:
        """For each carrier and node, the number of its island: the nodes that its lines join, or its pool."""
        count, usable = len(self.nodes), self.most_capacity("edge_asset") > 0
        offset = self.carrier_of("edge") * count
        ends = tuple((offset + self.positions(end, "node"))[usable] for end in ("edge_from", "edge_to"))
        size = len(self.carriers) * count
        graph = coo_array((np.ones(usable.sum()), ends), shape=(size, size))
        island = connected_components(graph, directed=False)[1].reshape(-1, count)
        return np.where(self["carrier_pooled"][:, None], island[:, :1], island)

    def on_island(self, marked: np.ndarray) -> np.ndarray:
        """Spread marks by carrier and node over their islands."""
        return np.isin(self.island, self.island[marked])

    def worth(self, own: np.ndarray) -> np.ndarray | None:
        """Return the most that a MWh of each carrier is worth, as itself (`own`) or converted.

        None means that a loop of converters gains energy, so that there is no such bound.
        """
        worth, taken = own.astype(float), self.carrier_of("converter")
        best = [each.efficiency[self["converter_at"][each.converter]].max(initial=0) for each in self.outputs]
        for _ in range(4 * len(worth) + 200):
            converted, before = np.zeros(len(taken)), worth.copy()
            for output, efficiency in zip(self.outputs, best, strict=True):
                converted[output.converter] += efficiency * worth[output.supplied]
            np.maximum.at(worth, taken, converted)
            if (worth <= before * (1 + 1e-12)).all():
                return worth
            if worth.max() > 1e30:
                break
        return None

    def supplied(self, most_supply: np.ndarray) -> np.ndarray:
        """Mark each carrier and node that energy from a source can reach."""
        if self.worth(np.ones(len(self.carriers))) is None:
            return np.ones(self.island.shape, bool)
        reached = np.zeros(self.island.shape, bool)
        np.logical_or.at(reached, self.carrier_of("source"), most_supply.any(-1))
        runs = np.asarray(self.most_input.any(-1))
        feeds = [runs[each.converter] & each.efficiency.any(-1) for each in self.outputs]
        while True:
            reached = self.on_island(reached)
            before = reached.sum()
            # Co-inputs are left out: one may come round in a loop that needs no start.
            for output, fed in zip(self.outputs, feeds, strict=True):
                reached[output.supplied] |= fed & reached[output.taken]
            if reached.sum() == before:
                return reached
