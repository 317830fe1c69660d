"""The steps of single nodes, in as much detail as a page has room for."""

from collections import defaultdict

import numpy as np

from mesgrim.report.clock import held
from mesgrim.report.figures import Regional, Series
from mesgrim.report.numbers import unit_for
from mesgrim.report.palette import MUTED, Paint
from mesgrim.report.view import View

# A value takes 2.7 bytes of the page.
_MOST_VALUES = 1_200_000
_BLOCKS = {24: "daily means", 168: "weekly means", 672: "means of four weeks"}


class Regions:
    """The nodes that a reader can pick, and the steps that begin their blocks. Those of `window` stay apart."""

    def __init__(self, view: View, window: slice) -> None:
        self._view, clock = view, view.clock
        steps, stores = np.arange(clock.hours.size), view.arrays.level.values.max(axis=2) > view.least_mw
        rows = view.hourly.count + len(view.own_carriers) + 2 * stores.sum(axis=0)
        self.starts, self.notes = steps, list[str]()
        for hours, words in _BLOCKS.items():
            if rows.sum() * self.starts.size > _MOST_VALUES:
                self.starts = np.unique([*clock.blocks(hours), *steps[window.start : window.stop + 1], *clock.breaks])
                self.notes = [f"Away from the days shown at first, a single region has {words}."]
        largest = np.argsort(-view.hourly.size, kind="stable")
        self.nodes = largest[rows[largest].cumsum() * self.starts.size <= _MOST_VALUES]
        if self.nodes.size < largest.size:
            self.notes.append(f"The largest {self.nodes.size:,} of {largest.size:,} regions can be picked.")
        names = [view.looks.node(name) for name in view.arrays.node.values]
        self.nodes = np.array(sorted(self.nodes, key=lambda node: names[node].casefold()), int)
        self.names = [names[node] for node in self.nodes]
        self.edges = clock.edges[[*self.starts, -1]]

    def dispatch(self, carrier: str) -> Regional:
        """Stack supply and use. A network stands on the side of its net flow, and so does a pool."""
        view, looks = self._view, self._view.looks
        flows: dict[tuple[str, str], np.ndarray] = {}
        traded: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(1))
        pooled = view.arrays.carrier_pooled.values[view.arrays.names("carrier").index(carrier)]
        for (side, name), mw in view.flows(carrier):
            if name in view.networks:
                traded[name] = traded[name] + mw[self.nodes]
            else:
                flows[side, name] = self._means(mw[self.nodes])
            if pooled:
                traded[""] = traded[""] - mw[self.nodes]
        order = [key for key in view.hourly.totals[carrier] if key in flows]
        parts = [(looks.technology(name), flows[side, name], view.palette[name]) for side, name in order]
        for name, net in traded.items():
            label, paint = (looks.technology(name), view.palette[name]) if name else ("other regions", Paint(MUTED))
            parts += [(label, self._means(side), paint) for side in (net.clip(min=0), net.clip(max=0))]
        divisor, unit = unit_for(sum(mw.clip(min=0) for _, mw, _ in parts), looks.unit("MW", carrier))
        series = [Series(name, self._real(mw) / divisor, paint, style="area") for name, mw, paint in parts]
        return Regional(series, f"Use (−) and supply (+), {unit}")

    def level(self, store: str, unit: str) -> Regional:
        """Give the level at the end of each block, and the capacity."""
        arrays = self._view.arrays
        index = arrays.names("store").index(store)
        level = arrays.level.values[index][self.nodes][:, [*(self.starts[1:] - 1), -1]]
        level = np.pad(self._real(level), ((0, 0), (1, 0)), constant_values=np.nan)
        capacity = np.nan_to_num(arrays.capacity_at(arrays.store_energy_asset).values[index][self.nodes])
        divisor, unit = unit_for(level, unit)
        series = [
            Series(self._view.looks.technology(store), level / divisor, self._view.palette[store]),
            Series(
                "capacity",
                np.outer(self._real(capacity) / divisor, np.ones(self.edges.size)),
                Paint(MUTED),
                style="dashed",
            ),
        ]
        return Regional(series, unit)

    def price(self, carrier: str, unit: str) -> Regional:
        """Give the price at each node."""
        view = self._view
        price = self._means(view.arrays.price.values[view.arrays.names("carrier").index(carrier)][self.nodes])
        return Regional([Series("", price, view.looks.paint("carrier", carrier), style="steps")], unit, zeros=True)

    def _means(self, values: np.ndarray) -> np.ndarray:
        return held(self._view.clock.means(values, self.starts))

    def _real(self, values: np.ndarray) -> np.ndarray:
        return np.where(np.abs(values) > self._view.least_mw, values, 0.0)
