"""Analyse a table with a row for each run, apart for each policy."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase

import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.studies.exploration.analysis.families import MOST_DESIGNS, Families, Grouping, find_families
from mesgrim.studies.exploration.analysis.influence import correlations, feature_scores, spread
from mesgrim.studies.exploration.analysis.rules import Rule, prim_box, tree_rules

FEWEST_RUNS = 12  # for scores and rules
FEWEST_MEMBERS = 3
MOST_FAMILIES_WITH_RULES = 12
ALL_RUNS = "all runs"


@dataclass(frozen=True, kw_only=True)
class Roles:
    """What the columns of a table are.

    Attributes
    ----------
    inputs
        Numbers or categories.
    designs
        The features to cluster, each the sum of some columns.
    outcomes
        Further numbers to explain.
    by
        Runs that differ in these columns are analysed apart.
    """

    inputs: Sequence[str]
    designs: Mapping[str, Sequence[str]]
    outcomes: Sequence[str] = ()
    by: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Group:
    """The runs of one policy. `inputs` and `outcomes` hold only what varies; `boxes` and `leaves` are by family."""

    name: str
    labels: Mapping[str, str]
    inputs: pd.DataFrame
    designs: pd.DataFrame
    outcomes: pd.DataFrame
    families: Families
    correlations: pd.DataFrame = field(default_factory=pd.DataFrame)
    scores: pd.DataFrame = field(default_factory=pd.DataFrame)
    boxes: Mapping[int, Rule | None] = field(default_factory=dict)
    leaves: Mapping[int, Sequence[Rule]] = field(default_factory=dict)

    def members(self) -> Iterator[tuple[int, pd.Series]]:
        """Yield each family's number, and a mark on its runs."""
        for family in range(1, int(self.families.number.max()) + 1):
            yield family, self.families.number == family


@dataclass(frozen=True)
class Analysis:
    """The groups, and the correlations over all of them together."""

    groups: Sequence[Group]
    pooled: pd.DataFrame

    @property
    def family(self) -> pd.Series:
        """The family of each row of the table, within its group."""
        return pd.concat([group.families.number for group in self.groups]).astype("Int64")

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give the findings as tables, by file name."""
        makers = {
            "families": _families,
            "spread": _spread,
            "rules": rule_table,
            "scores": _scores,
            "correlations": _pairs,
        }
        return {
            f"{name}.csv": pd.concat([_labelled(make(group), group) for group in self.groups], ignore_index=True)
            for name, make in makers.items()
        }


def matching(patterns: Iterable[str], names: Iterable[str]) -> list[str]:
    """Give the names that equal a pattern or match it, where ``*`` stands for any text."""
    wanted = [pattern.replace("[", "[[]").replace("?", "[?]") for pattern in patterns]
    return [name for name in names if any(fnmatchcase(name, pattern) for pattern in wanted)]


def analyse(
    table: pd.DataFrame,
    roles: Roles,
    grouping: Grouping,
    *,
    counts: Mapping[str, int] | None = None,
    vectors: pd.DataFrame | None = None,
) -> Analysis:
    """Find the families in `table` and what leads to them. `counts` gives some groups their own number of families.

    The table needs a row, and a value in every cell of its inputs and designs. `vectors`, with the same index, are
    clustered in place of the designs.
    """
    designs = pd.DataFrame({name: table[list(parts)].sum(axis=1) for name, parts in roles.designs.items()}, table.index)
    inputs, outcomes = table[list(roles.inputs)], table[[name for name in roles.outcomes if name not in designs]]
    groups = []
    for values, rows in table.groupby(list(roles.by), sort=False) if roles.by else [((), table)]:
        labels = dict(zip(roles.by, map(str, values), strict=True))
        name = ", ".join(labels.values()) or ALL_RUNS
        if len(rows) > MOST_DESIGNS:
            problem = f"{len(rows):,} runs are too many to cluster; the limit is {MOST_DESIGNS:,}."
            raise InputError(Fault("", name, problem, "Analyse a part of them."))
        own = designs.loc[rows.index]
        how = replace(grouping, count=(counts or {}).get(name, grouping.count))
        families = find_families(own, how)
        if vectors is not None:
            clusters = find_families(vectors.loc[rows.index], how)
            families = replace(clusters, features=families.features)
        explained = own[list(families.features)].join(_varying(outcomes.loc[rows.index]))
        varied = _varying(inputs.loc[rows.index])
        groups.append(
            _linked(Group(name=name, labels=labels, inputs=varied, designs=own, outcomes=explained, families=families))
        )
    enough = len(groups) > 1 and len(table) >= FEWEST_RUNS
    features = [name for name in designs if any(name in group.families.features for group in groups)]
    pooled = correlations(_varying(inputs), designs[features].join(_varying(outcomes))) if enough else pd.DataFrame()
    return Analysis(groups, pooled)


def _varying(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.loc[:, frame.nunique() > 1]


def _linked(group: Group) -> Group:
    """Add what links the inputs to the outcomes, if there are runs enough to tell."""
    if len(group.inputs) < FEWEST_RUNS or group.inputs.empty or group.outcomes.empty:
        return group
    distinct = {
        family: member
        for family, member in group.members()
        if FEWEST_MEMBERS <= member.sum() < len(member) and family <= MOST_FAMILIES_WITH_RULES
    }
    return replace(
        group,
        correlations=correlations(group.inputs, group.outcomes),
        scores=feature_scores(group.inputs, group.outcomes, group.families.number),
        boxes={family: prim_box(group.inputs, member) for family, member in distinct.items()},
        leaves={family: tree_rules(group.inputs, member) for family, member in distinct.items()},
    )


def _labelled(frame: pd.DataFrame, group: Group) -> pd.DataFrame:
    return pd.concat([pd.DataFrame(group.labels, frame.index), frame], axis="columns")


def _values(group: Group) -> pd.DataFrame:
    return group.designs.join(group.outcomes.drop(columns=list(group.families.features)))


def _spread(group: Group) -> pd.DataFrame:
    return spread(_values(group))


def _families(group: Group) -> pd.DataFrame:
    values = _values(group).join(group.inputs.select_dtypes("number"))
    table = pd.concat({family: spread(values[member]) for family, member in group.members()}, names=["family"])
    return table.reset_index("family")


def rule_table(group: Group) -> pd.DataFrame:
    """List the boxes and leaves of each family."""
    found = [(family, "prim", box) for family, box in group.boxes.items() if box]
    found += [(family, "tree", leaf) for family, leaves in group.leaves.items() for leaf in leaves]
    rows = [
        (family, method, str(rule), rule.runs, rule.hits, rule.density, rule.coverage) for family, method, rule in found
    ]
    columns = {
        "family": int,
        "method": str,
        "conditions": str,
        "runs": int,
        "in_family": int,
        "density": float,
        "coverage": float,
    }
    return pd.DataFrame(rows, columns=list(columns)).astype(columns).sort_values("family", kind="stable")


def _scores(group: Group) -> pd.DataFrame:
    return group.scores.rename_axis("input").reset_index().melt("input", var_name="outcome", value_name="score")


def _pairs(group: Group) -> pd.DataFrame:
    names = list(group.correlations)
    rows = [(a, b, group.correlations.at[a, b]) for at, a in enumerate(names) for b in names[at + 1 :]]
    return pd.DataFrame(rows, columns=["first", "second", "correlation"])
