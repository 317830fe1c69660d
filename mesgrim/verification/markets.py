"""Whether what demand pays equals the costs plus the rents, and whether a limit explains each rent.

The first follows from the balances, at any prices. The second holds only at the right ones. A technology that starts
from nothing could be scaled up or down as a whole, with its capacity, flows, levels and starts, and would then earn its
rent in proportion. By weak duality, all that could be gained so is at most the cost less its lower bound.
"""

from collections.abc import Iterator
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.verification.accounts import Accounts, Site, at_node
from mesgrim.verification.books import Book, compare_table
from mesgrim.verification.building import new_capacity
from mesgrim.verification.check import Check, broken
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families import FAMILIES
from mesgrim.verification.prices import PRICE_TOLERANCE
from mesgrim.verification.records import Tied

_TABLE_CHECK = "markets_table"
# Their rows have no constant, so they still hold when all of a technology is scaled.
_PROPORTIONAL = ("ramps", "commitment")
_VARIABLES = {
    "source": ("supply",),
    "sink": ("intake",),
    "converter": ("conversion",),
    "store": ("charge", "discharge", "level"),
    "edge": ("flow",),
}
_LABELS = ("technology", "node", "to_node")


def check_payments(accounts: Accounts, cost: float) -> Check:
    """Compare what demand pays with the total `cost`, what targets and constraints collect, and the rents."""
    rents = sum(accounts.rent(site).sum() for site in accounts.sites())
    collected = -sum(eur.sum() for book in (accounts.targets, accounts.constraints) for eur in book.values())
    miss, size = abs(accounts.demand_pays - cost - collected - rents), accounts.traded + accounts.gross + 1
    return Check("payments", float(miss), size, "EUR", "what demand pays, against the costs and rents")


def check_rents(saved: Evidence, accounts: Accounts, gap_eur: float) -> Check:
    """Compare the profits and losses that no limit explains with `gap_eur`."""
    gains = {at_node(""): 0.0}
    for site, down, up, doubt in _freedom(saved, accounts):
        rent = float(accounts.rent(site).sum())
        gains[site] = max(-rent * down, (rent - doubt) * up, 0.0)
    worst = max(gains, key=lambda site: gains[site])
    what = "a profit" if accounts.rent(worst).sum() > 0 else "a loss"
    place = f"{', '.join(filter(None, worst[:3]))}, which is freely sized and makes {what}"
    size = accounts.traded + accounts.gross + 1
    return Check("rents", max(sum(gains.values()) - gap_eur, 0.0), size, "EUR", place, PRICE_TOLERANCE)


def check_table(saved: Evidence, accounts: Accounts | None, table: pd.DataFrame) -> Iterator[Check]:
    """Compare the columns of money in ``markets.csv`` with the `accounts`, which are None without prices."""
    if accounts is None:
        yield broken(_TABLE_CHECK, "it has rows, but there are no prices") if len(table) else Check(_TABLE_CHECK)
        return
    sites, weight = accounts.sites(), saved.discounted_probability.transpose(*saved.outer).values
    revenue, inputs, own, targets, constraints = (
        np.reshape([book[site] / weight for site in sites], (len(sites), *weight.shape))
        for book in (accounts.revenue, accounts.inputs, accounts.own, accounts.targets, accounts.constraints)
    )
    columns = {
        "revenue_eur": revenue,
        "cost_eur": inputs + own,
        "profit_eur": revenue - inputs - own,
        "input_cost_eur": inputs,
        "targets_eur": targets,
        "constraints_eur": constraints,
        "rent_eur": revenue - inputs - own + targets + constraints,
    }
    books = {name: Book(saved) for name in columns}
    for name, eur in columns.items():
        books[name].add(xr.Variable(("site", *saved.outer), eur), *([str(x[at]) for x in sites] for at in range(3)))
    floor = 1 + 1e-3 * (accounts.traded + accounts.gross) / weight.min()
    stated = table[[name for name in (*_LABELS, *saved.outer, *columns) if name in table]]
    yield from compare_table(_TABLE_CHECK, stated, books, floor, "EUR", complete=False)


def _freedom(saved: Evidence, accounts: Accounts) -> Iterator[tuple[Site, float, float, float]]:
    """Yield each site with the shares of itself by which it could shrink and grow, and the doubt about its profit."""
    ties = [family.tied(saved) for name, family in FAMILIES.items() if name not in _PROPORTIONAL]
    of_assets, nodes = _freedom_of_assets(saved, _tied(ties, ("capacity",))), saved.text("node")
    for kind, variables in _VARIABLES.items():
        if not saved[variables[0]].size:
            continue
        free = ~(_tied(ties, variables) | _rigid(saved, kind))
        arrays = ("store_energy_asset", "store_power_asset") if kind == "store" else (f"{kind}_asset",)
        sizes = dict(saved[arrays[0]].sizes)
        down, up = (
            np.min([saved.of_asset(share, name, 1.0).values for name in arrays], axis=0) * free.set_dims(sizes).values
            for share in of_assets
        )
        doubt = np.zeros(down.shape)
        if kind == "store":
            for limit in (saved["store_max_charge"], saved["store_max_discharge"]):
                up = up * ~_ever((limit > 0) & (limit < np.inf)).values
            doubt = _doubt_of_stores(saved)
        for at in map(tuple, np.argwhere(down + up > 0)):
            site = accounts.edges[at[0]] if kind == "edge" else at_node(saved.text(kind)[at[0]], nodes[at[1]])
            yield site, down[at], up[at], doubt[at]


def _freedom_of_assets(saved: Evidence, tied: xr.Variable) -> list[xr.Variable]:
    """Give the shares, up to 1, by which each asset could shrink and grow in all periods together."""
    capacity, built = saved["capacity"], new_capacity(saved)
    free = saved["asset_sized"] & (saved["asset_existing"] == 0) & ~saved["asset_whole_units"] & ~tied

    def share(room: xr.Variable, of: xr.Variable) -> xr.Variable:
        each = ((room / of).where(of > 0, 1.0).clip(0, 1) * free).transpose("asset", ...).values
        return xr.Variable("asset", each.min(axis=tuple(range(1, each.ndim))))

    standing = share(saved["asset_max_capacity"] - capacity, capacity)
    building = share(saved["asset_max_build"] - built, built)
    return [share(capacity - saved["asset_min_capacity"], capacity), standing.where(standing < building, building)]


def _tied(ties: list[Tied], variables: tuple[str, ...]) -> xr.Variable:
    return reduce(or_, (each[name] for each in ties for name in variables if name in each), xr.Variable((), False))


def _rigid(saved: Evidence, kind: str) -> xr.Variable:
    """Mark what has whole numbers in its operation, or gets energy that does not grow with it."""
    if kind == "store":
        given = _ever(saved["store_inflow"] != 0) | _ever(saved["store_initial_level"] != 0)
        return given | ~saved["store_simultaneous"]
    return xr.Variable((), False) if kind == "edge" else _ever(saved[f"{kind}_online_unit"] > 0)


def _ever(marks: xr.Variable) -> xr.Variable:
    return marks.any([dim for dim in marks.dims if dim in ("period", "draw", "time")])


def _doubt_of_stores(saved: Evidence) -> np.ndarray:
    """Give the profit that the solver's tolerance could explain: a stock may gain that share of its worth each step."""
    price = saved.per_year(abs(saved["price"].fillna(0.0)), "carrier", "node") / saved.hours
    rounds = saved["step_weight"] / saved["step_hours"]
    held = np.abs(saved["level"].values @ rounds.values)
    worth = price[saved.positions("store_carrier", "carrier")] * saved.discounted_probability
    return PRICE_TOLERANCE * (worth.values * held).reshape(*held.shape[:2], -1).sum(axis=-1)
