"""Dotted keys, and what the schema expects at each."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Annotated, Any, get_args, get_origin

from mesgrim.case.document.other_tools import advice_on_foreign_key
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import has_opposite, quote
from mesgrim.schema.case_file import CaseFile
from mesgrim.schema.section import Section

Keys = tuple[Any, ...]

_PART = r"""(?:"[^"]+"|'[^']+'|[^.="'][^.=]*)"""
DOTTED_KEY = re.compile(rf"{_PART}(?:\.{_PART})*")


def split_key(key: str) -> Keys | None:
    """Split ``a."b.c".d`` into its names; None if it is malformed."""
    if not DOTTED_KEY.fullmatch(key := key.strip()):
        return None
    return tuple(part[1:-1] if part[0] in "\"'" else part.strip() for part in re.findall(_PART, key))


def join_key(keys: Iterable[object]) -> str:
    """Undo `split_key`."""
    return ".".join(f'"{key}"' if "." in str(key) else str(key) for key in keys)


def is_section(kind: Any) -> bool:
    """Tell whether `kind` is a mapping with fixed keys."""
    return isinstance(kind, type) and issubclass(kind, Section)


def is_collection(kind: Any) -> bool:
    """Tell whether `kind` is a mapping whose keys are the user's names."""
    return get_origin(kind) is dict


def child(kind: Any, key: object) -> Any:
    """Return what the schema expects under `key` of `kind`; None if nothing."""
    if is_section(kind):
        return kind.model_fields[key].annotation if key in kind.model_fields else None
    if is_collection(kind):
        item = get_args(kind)[1]
        return get_args(item)[0] if get_origin(item) is Annotated else item
    if get_origin(kind) is list and isinstance(key, int):
        return get_args(kind)[0]
    return Any if kind is Any else None


def kind_at(keys: Keys) -> Any:
    """Return what the schema expects at `keys`."""
    kind: Any = CaseFile
    for key in keys:
        kind = child(kind, key)
    return kind


def suggest_key(key: object, section: type[Section]) -> str:
    """Say where an unknown key belongs, or which key was probably meant."""
    if inside := list(_paths_to(str(key), section)):
        return f"{quote(key)} belongs under {' or '.join(inside[:3])}."
    if key in CaseFile.model_fields:
        return f"{quote(key)} belongs at the top of the case; check the indentation."
    if advice := advice_on_key(str(key), section.model_fields):
        return advice
    elsewhere = " or ".join(list(_paths_to(str(key), CaseFile))[:3])
    place = f"{quote(key)} belongs under {elsewhere}. " if elsewhere else ""
    return place + did_you_mean(str(key), section.model_fields)


def advice_on_key(key: str, known: Collection[str]) -> str | None:
    """Explain an unknown key that is no slip of the pen: another tool's, or the opposite of one of ours."""
    if advice := advice_on_foreign_key(key, known):
        return advice
    if not has_opposite(key, known):
        return None
    if key.casefold().startswith("disable"):
        return "To leave it out, write enabled: false."
    if key.casefold().startswith(("min", "max")) or key.casefold().endswith(("min", "max")):
        return "mesgrim has no such bound here. Remove the key, and add a constraint under 'constraints'."
    return f"Remove it, or choose from {', '.join(map(quote, known))}."


def _paths_to(key: str, section: type[Section]) -> Iterator[str]:
    for name in section.model_fields:
        kind, path = child(section, name), name
        if is_collection(kind):
            kind, path = child(kind, ""), f"{name}.NAME"
        if is_section(kind) and key in kind.model_fields:
            yield path
