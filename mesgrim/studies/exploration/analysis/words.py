"""Say in words what each family is, and which inputs lead to it."""

import pandas as pd

from mesgrim.report.numbers import number
from mesgrim.studies.exploration.analysis.table import FEWEST_RUNS, MOST_FAMILIES_WITH_RULES, Group

_MARKED = 0.5  # standard deviations between the family's mean and that of all
_MOST_TRAITS = 4


def sentences(group: Group) -> list[str]:
    """Give a sentence or two for each family, and one on the input that matters most."""
    runs, count = len(group.designs), int(group.families.number.max())
    if count == 1:
        alike = "have the same design" if not group.families.features else "form one family"
        return [f"All {runs} runs {alike}." if runs > 1 else "There is one run."]
    lines = [
        f"Family {family}, {member.sum()} of {runs} runs, has {_traits(group, member)}.{_cause(group, family)}"
        for family, member in group.members()
        if family <= MOST_FAMILIES_WITH_RULES
    ]
    if count > MOST_FAMILIES_WITH_RULES:
        lines.append(f"The {count - MOST_FAMILIES_WITH_RULES} smaller families are in families.csv.")
    if "family" in group.scores:
        scores = group.scores["family"]
        lines.append(f"{scores.idxmax()} matters most to the family, with a feature score of {scores.max():.2f} of 1.")
    elif runs < FEWEST_RUNS:
        lines.append(f"It takes {FEWEST_RUNS} runs or more to tell which inputs lead to a family.")
    return lines


def span(values: pd.Series, largest: float) -> str:
    """Write the range of `values`; a trace beside `largest` is 0."""
    low, high = (number(0 if abs(end) < 1e-5 * largest else end) for end in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def _traits(group: Group, member: pd.Series) -> str:
    designs = group.designs[list(group.families.features)]
    shift = (designs[member].mean() - designs.mean()) / designs.std(ddof=0)
    marked = shift.abs().sort_values(ascending=False, kind="stable").loc[lambda size: size > _MARKED]
    traits = [
        f"{'high' if shift[name] > 0 else 'low'} {name} ({span(designs.loc[member, name], designs[name].abs().max())})"
        for name in marked.index[:_MOST_TRAITS]
    ]
    return " and ".join(filter(None, (", ".join(traits[:-1]), *traits[-1:]))) or "designs near the average"


def _cause(group: Group, family: int) -> str:
    if family not in group.boxes:
        return ""
    found = [rule for rule in (group.boxes[family], *group.leaves[family]) if rule]
    if not found:
        return " No range of the inputs sets it apart."
    rule = max(found, key=lambda rule: rule.hits / (rule.runs + rule.members))
    counts = f"in {rule.hits} of the {rule.runs} such runs, which is {rule.coverage:.0%} of the family"
    return f" It arises where {rule}: {counts}."
