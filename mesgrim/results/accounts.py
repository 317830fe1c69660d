"""What each technology earns and pays at each node or edge, in one year of each period and draw."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.costs import cost_of_keeping
from mesgrim.model.families import charges, constraints, ports
from mesgrim.model.families.targets import SIGNS, counted
from mesgrim.model.terms import position, spread
from mesgrim.results.arrays import OPTIONAL_DIMENSIONS, Arrays
from mesgrim.results.costs import investment_by_asset
from mesgrim.results.ledger import entries, units_of_sides
from mesgrim.schema.families.constraints import CAPACITIES, NEW

KINDS = ("source", "converter", "store", "sink")


class Site(NamedTuple):
    """A technology at a node or on an edge. The number `edge` keeps parallel ones apart."""

    technology: str
    node: str = ""
    to_node: str = ""
    edge: int = -1


class Accounts:
    """The books of a solution. A missing price counts as 0.

    Attributes
    ----------
    books
        By site, an array over the periods and draws. In EUR: ``revenue``, ``inputs``, ``own`` costs, and what the
        ``targets`` and the ``constraints`` pay to the site. In MWh: its ``output``, and in EUR the ``output_value``.
    """

    def __init__(self, arrays: Arrays, case: Case) -> None:
        self.arrays = arrays = arrays.split(*OPTIONAL_DIMENSIONS)
        self._sizes = {dim: arrays.variables[dim].size for dim in arrays.by}
        self._price = arrays.price.fillna(0.0)
        self.books: dict[str, dict[Site, np.ndarray]] = defaultdict(dict)
        self._book_trade()
        self._book_congestion()
        self._book_costs(case)
        self._book_targets()
        self._book_constraints()

    def sites(self) -> list[Site]:
        """List where each technology may stand, and then whatever else has an amount in the books."""
        arrays, nodes = self.arrays, self.arrays.names("node")
        found = [
            Site(arrays.names(kind)[which], nodes[node])
            for kind in KINDS
            for which, node in np.argwhere(arrays.variables[f"{kind}_at"].values)
        ]
        found += [*self._edges, *(site for book in self.books.values() for site in book)]
        rank = {name: at for at, name in enumerate(dict.fromkeys([*arrays.technologies(), *(x[0] for x in found)]))}
        return sorted(dict.fromkeys(found), key=lambda site: rank[site.technology])

    def column(self, book: str, sites: Sequence[Site]) -> np.ndarray:
        """Give one book with a row for each of `sites`."""
        nothing = np.zeros(tuple(self._sizes.values()))
        return np.reshape([self.books[book].get(site, nothing) for site in sites], (len(sites), *nothing.shape))

    def _book_trade(self) -> None:
        arrays, units = self.arrays, units_of_sides(self.arrays)
        apart = {"demand", *arrays.names("edge_network")}
        for entry in (each for each in entries(arrays) if each.technology not in apart):
            mw, price = entry.mw, self._price[arrays.names("carrier").index(entry.carrier)]
            sites = [Site(entry.technology, node) for node in arrays.names("node")]
            eur = self._sum(["node"], mw, price, arrays.step_weight)
            self._book("revenue" if entry.side == "supply" else "inputs", sites, eur)
            if entry.side == "supply" and arrays.units[entry.carrier] == units[entry.technology, "supply"]:
                self._book("output_value", sites, eur)
                self._book("output", sites, self._sum(["node"], mw, arrays.step_weight))

    def _book_congestion(self) -> None:
        data = self.arrays.variables
        for port in (each for each in ports(data) if each.variable == "flow" and self._edges):
            assert port.node is not None
            at = {"carrier": position(data, "carrier", port.carrier), "node": position(data, "node", port.node)}
            factors = [self._price.isel(at), data["step_weight"], *([] if port.per_mw is None else [port.per_mw])]
            eur = self._sum(["edge"], data["flow"], *factors)
            self._book("revenue", self._edges, eur if port.side == "supply" else -eur)

    def _book_costs(self, case: Case) -> None:
        """Book the rows of ``costs.csv``, without their discounts and probabilities."""
        arrays = self.arrays
        of_assets = investment_by_asset(arrays, case) + arrays.capacity * cost_of_keeping(case)
        self._book_product("own", of_assets, 1 / arrays.period_weight)
        if added := float(arrays.added_cost.values):
            first = arrays.period == arrays.period[0] if "period" in arrays else 1.0
            self._book("own", [Site("objective")], self._sum([], added * first / arrays.period_weight))
        if case.objective == "capital":
            return
        self._book("own", [Site("system")], self._sum([], arrays.fixed_cost))
        for charge in (each for each in charges(arrays.variables) if each.eur_per_mwh.values.any()):
            owner = charge.technology if isinstance(charge.technology, str) else None
            mw = arrays.variables[charge.variable]
            self._book_product("own", mw, charge.eur_per_mwh, arrays.step_weight, owner=owner)

    def _book_targets(self) -> None:
        arrays = self.arrays
        for target, kind in enumerate(arrays.names("target_kind")):
            price = arrays.target_price[target].fillna(0.0) * (1 if SIGNS[kind] == ">=" else -1)
            if not price.values.any():
                continue
            if kind == "max_investment":
                a_year = price * arrays.period_discount / arrays.period_weight
                self._book_product("targets", arrays.new_capacity(), arrays.asset_capex, a_year)
                continue
            years = arrays.period_span if arrays.target_cumulative.values[target] else 1
            share, a_year = arrays.target_value[target], price / arrays.draw_probability / years
            owner = "unserved" if kind == "max_unserved" else None
            for factor, values in counted(
                arrays.variables, arrays.variables, target, share=share.where(np.isfinite(share), 0.0)
            ):
                self._book_product("targets", values, factor, a_year, owner=owner)

    def _book_constraints(self) -> None:
        arrays, data = self.arrays, self.arrays.variables
        if not arrays.constraint.size:
            return
        values, charged = {**data, "asset_capacity": arrays.capacity}, arrays.constraint_price.fillna(0.0)
        yearly = charged.isel(time=0) * constraints.discount(data) / arrays.period_weight
        for per_time in (False, True):
            for part in constraints.parts(data, values, per_time=per_time):
                price = (charged if per_time else yearly).isel(constraint=part.rows)
                if per_time:
                    price = price * arrays.step_weight
                elif not part.per_draw and arrays.term_quantity.values[part.terms[0]] not in (*CAPACITIES, *NEW):
                    price = price / arrays.draw_probability  # which the factor holds
                eur = self._sum(["term"], price, part.factor, *([] if part.variable is None else [part.variable]))
                self._book("constraints", [self._site_of_term(at) for at in part.terms], -eur)

    def _site_of_term(self, at: int) -> Site:
        kind, quantity, which, node = (
            self.arrays.variables[f"term_{name}"].values[at].item() for name in ("kind", "quantity", "position", "node")
        )
        if kind == "edge":
            return self._edges[which]
        return Site(self.arrays.names(kind)[which] if kind in KINDS else quantity, node)

    @cached_property
    def _edges(self) -> list[Site]:
        labels = zip(*(self.arrays.names(f"edge_{name}") for name in ("network", "from", "to")), strict=True)
        return [Site(network, one, other, at) for at, (network, one, other) in enumerate(labels)]

    @cached_property
    def _assets(self) -> list[Site]:
        edges = dict(zip(self.arrays.edge_asset.values.tolist(), self._edges, strict=True))
        labels = zip(self.arrays.names("asset_technology"), self.arrays.names("asset_node"), strict=True)
        return [edges.get(at, Site(*each)) for at, each in enumerate(labels)]

    def _book_product(self, book: str, values: xr.Variable, *factors: xr.Variable, owner: str | None = None) -> None:
        """Book `values` times `factors`. The first dimension of `values` tells whose they are, unless `owner` does."""
        first, nodes = str(values.dims[0]), self.arrays.names("node")
        if owner is not None:
            kept, sites = ["node"], [Site(owner, node) for node in nodes]
        elif first == "cohort":
            kept, sites = [first], [self._assets[at] for at in self.arrays.cohort_asset.values]
        elif first in ("asset", "edge"):
            kept, sites = [first], self._assets if first == "asset" else self._edges
        else:
            kept, sites = [first, "node"], [Site(name, node) for name in self.arrays.names(first) for node in nodes]
        self._book(book, sites, self._sum(kept, values, *factors))

    def _book(self, book: str, sites: Sequence[Site], amounts: np.ndarray) -> None:
        own, rows = self.books[book], amounts.reshape(len(sites), *self._sizes.values())
        for at in np.flatnonzero(rows.any(axis=tuple(range(1, rows.ndim)))).tolist():
            own[sites[at]] = own.get(sites[at], 0.0) + rows[at]

    def _sum(self, kept: Sequence[str], *factors: xr.Variable) -> np.ndarray:
        """Sum a product over all but `kept`, the periods and the draws, without ever holding it by the hour."""
        sizes: dict[Hashable, int] = {dim: size for each in factors for dim, size in each.sizes.items()}
        sizes.update(self._sizes.items())
        dims, last = list(sizes), [*kept, *self._sizes]
        operands = [part for each in factors for part in (each.values, [dims.index(dim) for dim in each.dims])]
        present = [dim for dim in last if any(dim in each.dims for each in factors)]
        total = np.einsum(*operands, [dims.index(dim) for dim in present])
        return spread(xr.Variable(present, total), {dim: sizes[dim] for dim in last})
