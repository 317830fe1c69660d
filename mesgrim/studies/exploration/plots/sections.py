"""The sections of a page about an analysis."""

from collections.abc import Mapping, Sequence

import pandas as pd

from mesgrim.report import Block, Fold, Notice, Scale, Section, Table, Text
from mesgrim.studies.exploration.analysis import Analysis, Group
from mesgrim.studies.exploration.analysis.plain import in_plain_words
from mesgrim.studies.exploration.analysis.table import rule_table
from mesgrim.studies.exploration.analysis.words import sentences, span
from mesgrim.studies.exploration.plots import families, influence

MOST_GROUPS = 8
_MOST_FEATURES, _MOST_STRIPS = 4, 12
_MOST_OPEN = 4
_CAUTION = "The runs show what is possible within the ranges that were tried. Their counts are not probabilities."
_DOTS = "Each dot is a run. Runs with like designs form a family and share a colour; a policy's largest is family 1."


def analysis_sections(
    analysis: Analysis, *, first: Sequence[Block] = (), extras: Mapping[str, Sequence[Block]] | None = None
) -> list[Section]:
    """Give the findings in words, the designs by policy, and a section for each policy with its `extras`."""
    groups = analysis.groups[:MOST_GROUPS]
    words: list[Block] = [*(Notice(group.name, in_plain_words(group)) for group in groups), Text(_CAUTION), *first]
    if len(groups) < len(analysis.groups):
        words.append(Text(f"This page shows {len(groups)} of {len(analysis.groups)} policies; the tables hold all."))
    everything = pd.concat([group.designs for group in groups])
    built = [
        name
        for name in everything
        if everything[name].abs().max() > 1e-5 * everything.abs().max().max()
        or any(name in group.families.features for group in groups)
    ]
    built.sort(key=lambda name: -(everything[name].abs() > 1e-3 * everything[name].abs().max()).mean())
    strips = [families.strips(groups, name) for name in built[:_MOST_STRIPS]]
    pooled = influence.correlation_map("correlations", "Correlations over all policies", analysis.pooled)
    overview: list[Block] = [Text(_DOTS), *strips[:_MOST_OPEN], Fold("More figures", [*strips[_MOST_OPEN:], *pooled])]
    return [
        Section("Findings", words),
        Section("Designs", overview if strips else []),
        *(
            Section(f"In detail: {group.name}", _blocks(group, (extras or {}).get(group.name, ())), folded=True)
            for group in groups
        ),
    ]


def leading_features(group: Group) -> list[str]:
    """Give the features that vary; of many, those that the families differ in most."""
    designs = group.designs[list(group.families.features)]
    between = designs.groupby(group.families.number).transform("mean").var() / designs.var()
    return [name for name in designs if name in between.nlargest(_MOST_FEATURES).index]


def _blocks(group: Group, extras: Sequence[Block]) -> list[Block]:
    features, blocks = leading_features(group), list[Block]()
    blocks.append(Notice("Families of like designs", sentences(group)))
    blocks.append(Table("Families", _ranges(group)))
    if not (rules := rule_table(group)).empty:
        caption = (
            "Found by PRIM and a decision tree. Density is the share of such runs that are in the family; "
            "coverage, the share of the family in them."
        )
        blocks.append(Table("Which inputs lead to each family", rules, caption=caption, folded=True, digits=2))
    blocks += families.pairs(group)
    if not group.inputs.empty:
        blocks += [influence.against_input(group, name, influence.strongest(group, name)[0]) for name in features]
    blocks += [figure for name in features for figure in influence.plane(group, name)]
    blocks += [families.densities(group, name) for name in features]
    caption = "Each input's share in explaining a column, by extremely randomised trees."
    blocks += influence.heat_map(
        f"scores_{group.name}", "Which inputs matter most", group.scores, Scale("score", 0, 1), caption
    )
    blocks += influence.correlation_map(f"correlations_{group.name}", "Correlations", group.correlations)
    return [*blocks, *families.dendrogram(group), *extras]


def _ranges(group: Group) -> pd.DataFrame:
    values = group.designs[list(group.families.features)].join(group.inputs.select_dtypes("number"))
    return pd.DataFrame(
        {"family": family, "runs": int(member.sum())}
        | {name: span(values.loc[member, name], values[name].abs().max()) for name in values}
        for family, member in group.members()
    )
