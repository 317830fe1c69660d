"""Cohorts: the parts of a capacity, and of its flow.

``cohort_flow`` is in the unit of the technology's own variable, of which it is a part. For a converter that is rated on
an output, that is the input which the rated flow would take at the technology's efficiency. So every key on the rated
flow holds as it is, and a cohort adds to the balances only by how much it differs.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.closing import additions, by_asset, may_close, of_cohorts
from mesgrim.model.families.converters import input_per_capacity
from mesgrim.model.limits import add_limited
from mesgrim.model.rated import FLOWS, least_share, rating
from mesgrim.model.records import Charge, Port
from mesgrim.model.terms import ABSENT, Data, Term, position
from mesgrim.model.vintages import alive, as_vintage, new_capacity

_KINDS = ("source", "converter")
_ROUNDING = 1e-12


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``cohort_capacity`` and ``cohort_flow``, with the rows that tie them to their technology."""
    if builder.if_used("cohort_asset") is None:
        return
    parts = _add_capacity(builder, capacities)
    if builder.if_used("cohort_runs") is not None:
        _add_flow(builder, parts)


def ports(data: Data) -> Iterator[Port]:
    """Supply what a cohort's own efficiency gives beyond the technology's."""
    if data["cohort_efficiency"].size:
        cohorts, outputs = _own_outputs(data)
        usual = data["output_efficiency"].isel(output=outputs, node=_nodes(data).isel(cohort=cohorts))
        gain = (data["cohort_efficiency"] - usual) * (1 + extra_input(data)).isel(cohort=cohorts)
        yield _port(data, "supply", cohorts, data["output_carrier"].isel(output=outputs), gain)


def with_extra_input(data: Data, port: Port) -> Iterator[Port]:
    """Yield `port`, and if it follows a converter's input, the same for what the cohorts take beyond that."""
    yield port
    if port.variable != "conversion" or not data["cohort_efficiency"].size:
        return
    (dim,), extra = port.carrier.dims, extra_input(data)
    owners = port.of.get("converter", data["converter"]).values
    pairs = np.nonzero((owners[:, None] == _technologies(data).values) & (extra != 0).any(extra.dims[1:]).values)
    entries, cohorts = (xr.Variable("entry", each) for each in pairs)
    per_mw = extra.isel(cohort=cohorts)
    if port.per_mw is not None:
        at = {dim: entries, "node": _nodes(data).isel(cohort=cohorts)}
        per_mw = per_mw * port.per_mw.isel(at, missing_dims="ignore")
    yield _port(data, port.side, cohorts, port.carrier.to_base_variable().isel({dim: entries}), per_mw)


def charges(data: Data) -> Iterator[Charge]:
    """Pay what a vintage costs to run beyond the technology's variable cost."""
    if data["cohort_extra_cost"].values.any():
        rated = _of_technology(data, {kind: rating(data, kind) for kind in _KINDS})
        yield Charge("cohort_flow", _technologies(data), "variable", rated * data["cohort_extra_cost"])


def extra_input(data: Data) -> xr.Variable:
    """Give the input that each cohort takes beyond its ``cohort_flow``, as a share of that."""
    cohorts, outputs = _own_outputs(data)
    rated_on = of_cohorts(data, data["asset_carrier"]).isel(cohort=cohorts)
    rated = (data["output_carrier"].isel(output=outputs) == rated_on).values
    usual = data["output_efficiency"].isel(output=outputs, node=_nodes(data).isel(cohort=cohorts))
    share = (usual[rated] / data["cohort_efficiency"][rated] - 1).transpose("cohort_output", ...)
    extra = np.zeros((data["cohort"].size, *share.shape[1:]))
    extra[cohorts.values[rated]] = share.values
    return xr.Variable(("cohort", *share.dims[1:]), extra)


def extra_input_terms(builder: Builder, members: xr.Variable) -> list[tuple[xr.Variable, xr.Variable]]:
    """Give the coefficients and variables by which the input of some converters exceeds their ``conversion``."""
    data = builder.data
    if not data["cohort_efficiency"].size or not members.values.any():
        return []
    return [(_of_technology(data, {"converter": members}) * extra_input(data), builder.labels["cohort_flow"])]


def holds(data: Data) -> xr.Variable:
    """Mark the periods in which each ``vintage`` stands in each cohort."""
    own = data["cohort_vintage"]
    takes = data["cohort_new"] & (own.isnull() | (own == as_vintage(data["period"].to_base_variable())))
    return takes & of_cohorts(data, alive(data))


def _add_capacity(builder: Builder, whole: Capacities) -> Capacities:
    data, labels, dims = builder.data, builder.labels, ("cohort", *builder.periods)
    existing, new, closes = data["cohort_existing"], data["cohort_new"], may_close(data)
    lower = existing * ~closes
    fixed = by_asset(data, lower)
    room = of_cohorts(data, (whole.upper - fixed).where(whole.upper > fixed * (1 + _ROUNDING), 0))
    upper = existing + room.where(holds(data).any("vintage") if builder.periods else new, 0)
    chooses = closes
    if builder.design is not None:
        kept = builder.design.kept
        lower, upper = (each.where(kept.isnull(), kept) for each in (lower, upper))
        chooses = closes & kept.isnull()
    part = builder.add_variable("cohort_capacity", dims, where=upper > 0, lower=lower, upper=upper)
    exists = part != ABSENT

    if builder.periods:
        built = [
            Term(
                -as_vintage(of_cohorts(data, size * data["asset_sized"])) * holds(data),
                as_vintage(of_cohorts(data, each)),
            )
            for size, each in new_capacity(data, labels)
        ]
        before = existing
    else:
        sums = (labels[name] for name in ("asset_capacity", "closed") if name in labels)
        built, before = [Term(-1, of_cohorts(data, each)) for each in sums], -of_cohorts(data, data["asset_existing"])
    builder.add_rows("cohort_built", dims, [Term(1, part), *built], "=", before, where=new & (upper > lower))

    if "closed" in labels:
        terms = [Term(closes * 1.0, part, into={"asset": data["cohort_asset"]}), Term(1, labels["closed"])]
        total, where = by_asset(data, existing * closes), by_asset(data, existing * chooses) > 0
        builder.add_rows("cohort_kept", ("asset", *builder.periods), terms, "=", total, where=where)
    if "closed" in labels and builder.periods:
        added = additions(data)
        terms = [Term(1, part), Term(-1, part.roll(period=1))]
        builder.add_rows("stays_closed", dims, terms, "<=", added, where=chooses & exists & (added < existing))
    return Capacities(part, lower, upper)


def _add_flow(builder: Builder, parts: Capacities) -> None:
    data = builder.data
    most = _of_technology(data, {"source": data["source_availability"], "converter": input_per_capacity(data)})
    least = None
    if builder.model.case.uses("source_min_output", "converter_min_output"):
        least = _of_technology(data, {kind: least_share(data, kind) / rating(data, kind) for kind in _KINDS})
    flow = add_limited(
        builder,
        "cohort_flow",
        ("cohort",),
        where=data["cohort_runs"],
        capacity=parts,
        per_capacity=most,
        least_per_capacity=least,
    )
    for kind in _KINDS:
        at = position(data, kind, _technologies(data))
        if not (own := (at >= 0) & data["cohort_runs"]).values.any():
            continue
        into = {kind: at.clip(min=0), "node": _nodes(data)}
        split = np.isin(data[f"{kind}_asset"].values, data["cohort_asset"].values[own.values])
        terms = [Term(1, builder.labels[FLOWS[kind]]), Term(own * -1.0, flow, into=into)]
        dims = (kind, "node", *builder.steps)
        builder.add_rows(f"{FLOWS[kind]}_of_cohorts", dims, terms, "=", 0, where=xr.Variable(dims[:2], split))


def _of_technology(data: Data, by_kind: dict[str, xr.Variable]) -> xr.Variable:
    """Give each cohort the value of its source or converter at its node; 0 if it is of neither."""
    values = xr.zeros_like(data["cohort_asset"], float)
    for kind, array in by_kind.items():
        at = position(data, kind, _technologies(data))
        if (at >= 0).values.any():
            values = values + array.isel({kind: at, "node": _nodes(data)}, missing_dims="ignore") * (at >= 0)
    return values


def _technologies(data: Data) -> xr.Variable:
    return of_cohorts(data, data["asset_technology"])


def _nodes(data: Data) -> xr.Variable:
    return position(data, "node", of_cohorts(data, data["asset_node"]))


def _own_outputs(data: Data) -> tuple[xr.Variable, xr.Variable]:
    return data["cohort_output_of"], data["cohort_output_number"]


def _port(data: Data, side: str, cohorts: xr.Variable, carrier: xr.Variable, per_mw: xr.Variable) -> Port:
    names, technology, node = (
        each.to_base_variable().isel(cohort=cohorts)
        for each in (data["cohort"], _technologies(data), of_cohorts(data, data["asset_node"]))
    )
    return Port(
        "cohort_flow",
        "use" if side == "use" else "supply",
        technology,
        carrier,
        per_mw=per_mw,
        of={"cohort": names},
        node=node,
    )
