"""What each technology earns and pays at each node or edge, restated. All is in EUR of the total cost."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import xarray as xr

from mesgrim.verification.books import capacity_costs
from mesgrim.verification.building import new_capacity
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families import costs, exchanges
from mesgrim.verification.families.constraints import payments_by_term
from mesgrim.verification.families.targets import targets
from mesgrim.verification.records import Exchange

# The technology, its node, and for an edge the other node and its number.
Site = tuple[str, str, str, int]


def at_node(technology: str, node: str = "") -> Site:
    """Name a site that is no edge."""
    return technology, node, "", -1


class Accounts:
    """Amounts by site, each an array over the periods and draws, discounted and weighed by probability.

    Attributes
    ----------
    revenue, inputs, own, targets, constraints
        What a site sells, buys and costs, and what the targets and the user's constraints pay to it.
    demand_pays
        The whole load at its prices.
    gross
        The sum of the magnitudes of all these.
    traded
        The sum of the sizes of all balances, each at the magnitude of its price.
    edges
        The site of each edge.
    """

    def __init__(self, saved: Evidence) -> None:
        self._saved, self._price = saved, saved["price"].fillna(0.0)
        self._years = saved.discounted_probability.transpose(*saved.outer)
        self._hours = self._years * saved["step_weight"]
        self.revenue, self.inputs, self.own, self.targets, self.constraints = (self._book() for _ in range(5))
        ends = zip(saved.text("edge_network"), saved.text("edge_from"), saved.text("edge_to"), strict=True)
        self.edges: list[Site] = [(*each, number) for number, each in enumerate(ends)]
        self._assets = list(map(at_node, saved.text("asset_technology"), saved.text("asset_node")))
        for site, asset in zip(self.edges, saved["edge_asset"].values, strict=True):
            if asset >= 0:
                self._assets[asset] = site
        self.gross = 0.0
        self.demand_pays = float(self._product([], self._price, saved["demand_load"], self._hours).sum())
        self.traded = float(
            self._product([], abs(self._price), abs(saved["demand_load"]) + saved.scale, self._hours).sum()
        )
        for exchange in exchanges(saved):
            self._trade(exchange)
        self._costs()
        self._targets()
        for term, eur in payments_by_term(saved):
            self._add(self.constraints, [self._site_of_term(term)], eur)

    def rent(self, site: Site) -> np.ndarray:
        """Give what is left to a site after all that it earns and pays."""
        return self.revenue[site] - self.inputs[site] - self.own[site] + self.targets[site] + self.constraints[site]

    def sites(self) -> list[Site]:
        """List those that have an amount."""
        return list(dict.fromkeys([*self.revenue, *self.inputs, *self.own, *self.targets, *self.constraints]))

    def _trade(self, exchange: Exchange) -> None:
        saved = self._saved
        carriers, names = saved.positions(exchange.carriers, "carrier").values, exchange.technologies
        buys = exchange.carriers != "output_carrier" and bool(np.any(exchange.per_mw < 0))
        hours, nodes = self._hours.values, saved.text("node")
        for entry, (carrier, mw) in enumerate(zip(carriers, exchange.mw(saved).values, strict=True)):
            price = self._price.values[carrier]
            worth = mw * hours * (price if exchange.node is None else price[exchange.node.values[entry]])
            self.traded += float(np.abs(worth).sum())
            if exchange.node is not None:
                self._add(self.revenue, [self.edges[entry]], worth.sum(axis=(0, -1)))
                continue
            sites = [at_node(names if isinstance(names, str) else names[entry], node) for node in nodes]
            self._add(self.inputs if buys else self.revenue, sites, worth.sum(axis=-1) * (-1 if buys else 1))

    def _costs(self) -> None:
        saved, chance = self._saved, self._saved["draw_probability"]
        for _, eur in capacity_costs(saved):
            self._add_product(self.own, eur, chance)
        first = saved["period"] == saved["period"][0] if "period" in saved.outer else 1.0
        self._add(self.own, [at_node("objective")], self._product([], saved["added_cost"] * first, chance))
        if not saved.operation_counts:
            return
        self._add(self.own, [at_node("system")], self._product([], saved["fixed_cost"], self._years))
        for cost in costs(saved):
            if cost.eur_per_mwh.values.any():
                owner = cost.technologies if isinstance(cost.technologies, str) else ""
                self._add_product(self.own, saved[cost.variable], cost.eur_per_mwh, self._hours, owner=owner)

    def _targets(self) -> None:
        saved = self._saved
        for index, target in enumerate(targets(saved)):
            pays = -saved["target_price"][index].fillna(0.0)
            if not pays.values.any():
                continue
            if target.on == "new":
                once = pays * saved["period_discount"] * saved["draw_probability"]
                self._add_product(self.targets, new_capacity(saved), target.coefficient, once)
                continue
            for name, coefficient in target.coefficients.items():
                owner = name if name == "unserved" else ""
                self._add_product(self.targets, saved[name], coefficient, pays * self._hours, owner=owner)
            if target.credited:
                last_two = saved["level"].isel(time=slice(-2, None))
                self._add_product(self.targets, last_two.isel(time=0) - last_two.isel(time=-1), pays * self._years)

    def _site_of_term(self, term: int) -> Site:
        saved = self._saved
        kind, quantity, node = (str(saved[f"term_{name}"].values[term]) for name in ("kind", "quantity", "node"))
        which = saved["term_position"].values[term]
        if kind == "edge":
            return self.edges[which]
        return at_node(quantity if quantity in ("demand", "unserved") else saved.text(kind)[which], node)

    def _book(self) -> dict[Site, np.ndarray]:
        shape = self._years.shape
        return defaultdict(lambda: np.zeros(shape))

    def _add(self, book: dict[Site, np.ndarray], sites: Sequence[Site], eur: np.ndarray) -> None:
        by_site = eur.reshape(len(sites), self._years.size)
        self.gross += float(np.abs(by_site).sum())
        for at in np.flatnonzero(by_site.any(axis=1)).tolist():
            book[sites[at]] += by_site[at].reshape(self._years.shape)

    def _add_product(
        self, book: dict[Site, np.ndarray], values: xr.Variable, *factors: xr.Variable, owner: str = ""
    ) -> None:
        """Book `values` times `factors`, under the technologies of their first dimension or under one `owner`."""
        saved, first = self._saved, str(values.dims[0])
        if first in ("asset", "edge", "cohort"):
            of_cohorts = [self._assets[asset] for asset in saved["cohort_asset"].values]
            kept, sites = [first], {"asset": self._assets, "edge": self.edges, "cohort": of_cohorts}[first]
        else:
            names = [owner or name for name in saved.text(first)]
            kept, sites = [first, "node"], [at_node(name, node) for name in names for node in saved.text("node")]
        self._add(book, sites, self._product(kept, values, *factors))

    def _product(self, kept: list[str], *factors: xr.Variable) -> np.ndarray:
        """Sum a product over all but `kept`, the periods and the draws, without making an array by the step."""
        factors = (*factors, xr.ones_like(self._years))
        letters = {dim: chr(ord("a") + at) for at, dim in enumerate({dim for each in factors for dim in each.dims})}
        given = ",".join("".join(letters[dim] for dim in each.dims) for each in factors)
        wanted = "".join(letters[dim] for dim in (*kept, *self._saved.outer))
        return np.einsum(f"{given}->{wanted}", *(each.values for each in factors))
