"""Capacities and their costs. PyPSA charges only what it sizes, and all of that, so the rest is a constant."""

import numpy as np

from mesgrim.case import NO_ASSET
from mesgrim.export.pypsa_translation.draft import Draft
from mesgrim.export.pypsa_translation.parts import NOMINAL, Part, Term
from mesgrim.export.pypsa_translation.ties import add_up_vintages, as_flow, limit_capacities, limit_growth
from mesgrim.export.pypsa_translation.vintages import add_vintage, standing


def give_capacity(draft: Draft, asset: int, part: Part) -> None:
    """Let one component be the whole of an asset."""
    if asset == NO_ASSET:
        part.row[NOMINAL[part.kind]] = np.inf
        return
    if draft.period is not None:
        add_vintage(draft, asset, part.name, _most_built(draft, asset))
        existing, solved = draft.at("asset_existing", asset), draft.solved("capacity", asset)
        _size_by_vintages(draft, asset, part, standing(draft, asset), existing, solved)
        _limit_together(draft, part.name, [part], *_bounds(draft, asset))
        return
    existing, building = draft.at("asset_existing", asset), draft.building[asset]
    _size(draft, asset, part, _bounds(draft, asset), building + draft.keeping[asset], draft.solved("capacity", asset))
    _book(draft, asset, -building * existing * ~draft.at("asset_existing_pays_capex", asset))
    paid_for = [part]
    if draft.at("asset_may_retire", asset) and existing > 0:
        draft.parts.devices.add("closed")
        carrier = draft.parts.carrier(str(draft.at("asset_technology", asset)))
        closed = draft.parts.auxiliary_link(f"{part.name} closed", carrier=carrier, p_max_pu=0.0)
        closed.set_size(0.0, existing, solved=draft.solved("closed", asset), cost=building)
        paid_for.append(closed)
        _limit_together(draft, f"closing of {part.name}", paid_for, existing, existing + _most_built(draft, asset))
    draft.new[asset] = (paid_for, existing)


def give_cohorts(draft: Draft, asset: int, name: str, cohorts: dict[int, Part]) -> None:
    """Let each of several components be a cohort of an asset: like plants that exist, or what is new."""
    building, keeping, retires = draft.building[asset], draft.keeping[asset], draft.at("asset_may_retire", asset)
    draft.cohorts |= cohorts
    if draft.period is not None:
        add_vintage(draft, asset, name, _most_built(draft, asset))
    for cohort, part in cohorts.items():
        existing, solved = draft.at("cohort_existing", cohort), draft.solved("cohort_capacity", cohort)
        if draft.at("cohort_new", cohort) and draft.period is not None:
            vintages = standing(draft, asset, draft.at("cohort_vintage", cohort))
            _size_by_vintages(draft, asset, part, vintages, existing, solved)
        elif draft.at("cohort_new", cohort):
            _size(draft, asset, part, (0.0, _most_built(draft, asset)), building + keeping, solved)
            draft.new[asset] = ([part], 0.0)
        else:
            _size(draft, asset, part, (existing * ~retires, existing), keeping, solved)
            if draft.period is None:
                _book(draft, asset, building * existing * draft.at("asset_existing_pays_capex", asset))
            elif part.is_sized and draft.earlier and (before := draft.earlier[-1].cohorts[cohort]).is_sized:
                added = max(existing - draft.earlier[-1].at("cohort_existing", cohort), 0.0)
                limit_growth(draft.parts, part, before, added)
    _limit_together(draft, f"capacity of {name}", list(cohorts.values()), *_bounds(draft, asset))


def capacity_terms(draft: Draft, asset: int, *, new: bool) -> list[Term]:
    """Give what stands of an asset, or what is `new` of it, as a sum that has that value in every step."""
    if new and draft.period is not None:
        return [(draft.vintages[asset], 1.0)] if asset in draft.vintages else []
    members, beside = draft.new.get(asset, ([], 0.0)) if new else (draft.capacities[asset], 0.0)
    return [*(as_flow(draft.parts, each) for each in members), (None, -beside)]


def add_constants(draft: Draft) -> None:
    """Charge each constant on a capacity of 1. One of -1 beside it keeps that out of PyPSA's statistics."""
    parts, data = draft.parts, draft.data
    draft.constants["system"] += draft.counts * float(data.fixed_cost.values)
    of_links = {*data.names("converter"), *data.names("edge_network"), *data.names("store")}
    for technology, eur in draft.constants.items():
        for name, size, cost in ((f"{technology} constant", 1.0, eur), (f"{technology} constant offset", -1.0, 0.0)):
            if not eur:
                continue
            parts.devices.add("constant")
            row = {"carrier": parts.carrier(technology), "p_max_pu": 0.0}
            if technology in of_links:
                part = parts.auxiliary_link(name, **row)
            else:
                part = parts.add("Generator", name, bus=parts.idle_bus(), **row)
            part.set_size(size, size, solved=size, cost=cost)


def _size(draft: Draft, asset: int, part: Part, bounds: tuple[float, float], cost: float, solved: float) -> None:
    draft.capacities[asset].append(part)
    if bounds[0] < bounds[1]:
        part.set_size(*bounds, solved=solved, cost=cost)
    else:
        part.row[NOMINAL[part.kind]] = bounds[0]
        _book(draft, asset, cost * bounds[0])


def _size_by_vintages(
    draft: Draft, asset: int, part: Part, vintages: list[Part], existing: float, solved: float
) -> None:
    _size(draft, asset, part, (existing, np.inf if vintages else existing), draft.keeping[asset], solved)
    if vintages:
        add_up_vintages(draft.parts, part, vintages, existing)


def _limit_together(draft: Draft, name: str, members: list[Part], least: float, most: float) -> None:
    """Bound a sum of capacities, where their own bounds do not."""
    sized = [each for each in members if each.is_sized]
    fixed = sum(each.size for each in members if not each.is_sized)
    lows, highs = ([each.row[f"{NOMINAL[each.kind]}_{end}"] for each in sized] for end in ("min", "max"))
    least, most = least - fixed, most - fixed
    if len(sized) == 1:
        nominal = NOMINAL[sized[0].kind]
        low = min(max(least, lows[0]), highs[0])
        sized[0].row |= {f"{nominal}_min": low, f"{nominal}_max": max(min(most, highs[0]), low)}
    elif sized:
        limit_capacities(
            draft.parts, name, sized, least if least > sum(lows) else -np.inf, most if most < sum(highs) else np.inf
        )


def _bounds(draft: Draft, asset: int) -> tuple[float, float]:
    existing = draft.at("asset_existing", asset)
    least = max(existing * ~draft.at("asset_may_retire", asset), draft.at("asset_min_capacity", asset))
    most = existing + _most_built(draft, asset) if draft.period is None else np.inf
    return least, max(least, min(most, draft.at("asset_max_capacity", asset)))


def _most_built(draft: Draft, asset: int) -> float:
    return draft.at("asset_max_build", asset) if draft.at("asset_sized", asset) else 0.0


def _book(draft: Draft, asset: int, eur: float) -> None:
    draft.constants[str(draft.at("asset_technology", asset))] += eur
