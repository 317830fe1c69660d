"""Collect PyPSA components one by one, and add them to a network at once."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd


class Parts:
    """The components of a network to be, under names that are unique within their kind."""

    def __init__(self) -> None:
        self.rows: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        self._singled_out: set[str] = set()

    def add(self, kind: str, name: str, **attributes: Any) -> str:
        """Add a component, and return its name. An attribute may be an array over the steps."""
        unique, count = name, 1
        while unique in self.rows[kind]:
            count += 1
            unique = f"{name} #{count}"
        self.rows[kind][unique] = attributes
        return unique

    def own_carrier(self, kind: str, name: str) -> str:
        """Give a component a carrier of its own, by which a global constraint can single it out.

        The carrier keeps the technology as its ``nice_name``, which is what PyPSA's statistics group by.
        """
        row = self.rows[kind][name]
        if row["carrier"] not in self._singled_out:
            row["carrier"] = self.add("Carrier", f"part {len(self._singled_out) + 1}", nice_name=row["carrier"])
            self._singled_out.add(row["carrier"])
        return row["carrier"]

    def tie(self, first: str, second: str) -> None:
        """Require that two links have one capacity.

        PyPSA has no such constraint by name, but it can fix the sum of length x capacity over some links.
        """
        self.rows["Link"][second]["length"] = -1.0
        self._cancel(first, second)

    def tie_to_store(self, link: str, store: str) -> None:
        """Require that a link and a store have one capacity.

        Only a plain sum spans both kinds, so an idle link takes minus the store's capacity and cancels the link's.
        """
        row = self.rows["Link"][link]
        carrier = self.own_carrier("Store", store)
        idle = {"p_nom_extendable": True, "p_nom_min": -np.inf, "p_max_pu": 0.0, "length": 1.0}
        mirror = self.add("Link", f"{store} size", bus0=row["bus0"], bus1=row["bus1"], carrier=carrier, **idle)
        kind = "tech_capacity_expansion_limit"
        self.add("GlobalConstraint", f"energy of {store}", type=kind, carrier_attribute=carrier, sense="==")
        self._cancel(link, mirror)

    def _cancel(self, first: str, second: str) -> None:
        self.rows["Link"][first]["length"] = 1.0
        carriers = ", ".join(self.own_carrier("Link", link) for link in (first, second))
        kind = "transmission_volume_expansion_limit"
        self.add("GlobalConstraint", f"capacity of {second}", type=kind, carrier_attribute=carriers, sense="==")

    def fill(self, network: Any) -> None:
        """Add everything to `network`, whose snapshots are set."""
        for kind in sorted(self.rows, key=lambda kind: (kind != "Carrier", kind != "Bus")):
            rows = self.rows[kind]
            if not rows:
                continue
            static, series = _split(rows)
            columns = dict.fromkeys(key for row in rows.values() for key in row)
            defaults = network.components[kind].defaults["default"]
            values = {}
            for key in columns:
                default = defaults.get(key.rstrip("0123456789"), defaults.get(key, 0.0))
                default = "" if key.startswith("bus") else default
                values[key] = [row.get(key, default) for row in static]
            network.add(kind, list(rows), **values)
            for key, by_name in series.items():
                table = pd.DataFrame(by_name, index=network.snapshots)
                network.components[kind].dynamic[key] = table.rename_axis(columns="name")


def _split(rows: dict[str, dict[str, Any]]) -> tuple[list[dict[str, Any]], dict[str, dict[str, np.ndarray]]]:
    """Part what is constant from what varies over the steps."""
    static = []
    series: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for name, attributes in rows.items():
        constant = {}
        for key, value in attributes.items():
            if not isinstance(value, np.ndarray | np.generic):
                constant[key] = value
            elif (value == value.flat[0]).all():
                constant[key] = value.flat[0].item()
            else:
                series[key][name] = np.asarray(value)
        static.append(constant)
    return static, series
