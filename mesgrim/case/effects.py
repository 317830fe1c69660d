"""Tell a shortcut whether a case holds anything that it has never heard of."""

from collections.abc import Container, Iterable
from dataclasses import replace

from mesgrim.case.case import Case
from mesgrim.schema.family import Effect
from mesgrim.schema.variables import VARIABLES


def unknown_to(case: Case, understood: Container[str], harmless: Container[Effect] = ()) -> list[str]:
    """Name the optional arrays that `case` uses, but for those `understood` and those of a `harmless` effect."""
    return [
        name
        for name, layout in VARIABLES.items()
        if layout.default is not None and name not in understood and layout.effect not in harmless and case.uses(name)
    ]


def without(case: Case, names: Container[str]) -> Case:
    """Put optional arrays back to their defaults."""
    return replace(case, data=case.data.drop_vars([name for name in VARIABLES if name in names]))


def in_words(names: Iterable[str]) -> list[str]:
    """Name arrays as the user knows them: by their key, where they have one."""
    return list(dict.fromkeys(VARIABLES[name].key or VARIABLES[name].called or name for name in names))
