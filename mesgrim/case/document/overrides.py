"""Scenarios and ``--set``: changes to a case by dotted key."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from mesgrim.case.document.draft import MAX_DEPTH, CaseDraft, Override, plain
from mesgrim.case.document.keys import (
    DOTTED_KEY,
    Keys,
    child,
    is_collection,
    is_section,
    join_key,
    split_key,
    suggest_key,
)
from mesgrim.errors import Fault, InputError
from mesgrim.files import as_text, did_you_mean, parse_value
from mesgrim.files.suggestions import quote
from mesgrim.schema.carriers import Carrier
from mesgrim.schema.case_file import CaseFile
from mesgrim.schema.families.demand import Demand
from mesgrim.schema.families.targets import Target
from mesgrim.schema.variables import NAMED_SECTIONS

Overrides = Mapping[str, Any] | Iterable[str] | str | None

_BOUNDS_ON_ALL = {"max_emissions", "max_unserved", "max_unserved_share", "max_investment"}
_KEY_FIX = 'Join names with dots and quote a name that holds a dot: sources."wind.2".capex.'


@dataclass(frozen=True)
class Patched:
    """A value that overrides changed at some nodes only."""

    base: Any
    nodes: Mapping[str, Any]


def given_overrides(overrides: Overrides, faults: list[Fault]) -> list[Override]:
    """Read the caller's overrides: a mapping of dotted keys, or ``KEY=VALUE`` texts."""
    if isinstance(overrides, Mapping):
        pairs, label = [(str(key), plain(value)) for key, value in overrides.items()], "overrides"
    else:
        pairs, label = [], "--set"
        for text in [overrides] if isinstance(overrides, str) else overrides or ():
            try:
                pairs.append(_parse_assignment(str(text)))
            except InputError as error:
                faults += error.faults
    faults += [
        Fault(label, quote(key), "This is not a dotted key.", _KEY_FIX) for key, _ in pairs if not split_key(key)
    ]
    return [Override(keys, value, label, from_caller=True) for key, value in pairs if (keys := split_key(key))]


def _parse_assignment(text: str) -> tuple[str, Any]:
    key = DOTTED_KEY.match(text := text.strip())
    rest = text[key.end() :].strip() if key else ""
    if not key or not rest.startswith("="):
        raise InputError(Fault("--set", quote(text), "This is not KEY=VALUE.", _KEY_FIX))
    if not (value := rest[1:].strip()):
        raise InputError(Fault("--set", quote(text), "There is no value.", "Give one, or null to remove the key."))
    return key.group(), parse_value(value, label=f"--set {key.group()}")


def scenario_overrides(draft: CaseDraft, name: str, faults: list[Fault]) -> list[Override]:
    """Return the overrides of a scenario."""
    scenarios, document = scenarios_of(draft), draft.document
    if name not in scenarios:
        faults.append(Fault(document.file, "", f"There is no scenario {quote(name)}.", did_you_mean(name, scenarios)))
        return []
    found = []
    for key, value in scenarios[name].items() if isinstance(scenarios[name], dict) else ():
        line = document.line(("scenarios", name, key))
        if keys := split_key(key):
            found.append(
                Override(keys, value, document.file, f"line {line}, scenario {name}" if line else f"scenario {name}")
            )
        else:
            faults.append(document.fault(("scenarios", name, key), "This is not a dotted key.", _KEY_FIX))
    return found


def scenarios_of(draft: CaseDraft) -> dict[str, Any]:
    """Return the scenarios of a case, by name."""
    scenarios = draft.document.data.get("scenarios")
    return scenarios if isinstance(scenarios, dict) else {}


def apply_overrides(draft: CaseDraft, overrides: Iterable[Override], faults: list[Fault]) -> CaseDraft:
    """Apply overrides in order. One that is refused is left out, and its fault is added to `faults`."""
    for whole in overrides:
        for override in _field_by_field(whole, draft.data):
            try:
                if override.keys[0] in ("scenarios", "format") or len(override.keys) > MAX_DEPTH:
                    raise _refusal(override, "This key cannot be overridden.", "Edit the case file.")
                _check_carrier_of_demand(override, draft.data)
                draft = draft.changed(_with_value(draft.data, CaseFile, override.keys, override), override)
            except InputError as error:
                faults += error.faults
    return draft


def _check_carrier_of_demand(override: Override, data: dict[str, Any]) -> None:
    if len(override.keys) < 2 or override.keys[0] != "demand" or not isinstance(data.get("carriers"), list):
        return
    if (name := override.keys[1]) not in (carriers := list(map(_name_of, data["carriers"]))):
        raise _refusal(override, f"{quote(name)} is not a carrier of this case.", did_you_mean(name, carriers))


def _name_of(carrier: Any) -> str:
    return as_text(carrier.get("name") if isinstance(carrier, dict) else carrier)


def lookalike_additions(draft: CaseDraft) -> Iterator[str]:
    """Point out what overrides added under nearly the name of something that they may have been meant to change."""
    for section in NAMED_SECTIONS:
        before, after = draft.document.data.get(section), draft.data.get(section) or {}
        for name in (name for name in after if isinstance(before, dict) and name not in before):
            for similar in get_close_matches(name, [each for each in before or () if each in after], n=1, cutoff=0.8):
                yield f"{join_key((section, name))} was added by an override, beside {join_key((section, similar))}."


def faults_of_other_scenarios(draft: CaseDraft, chosen: Iterable[str]) -> list[Fault]:
    """Try the keys of the scenarios that were not chosen. One may build on what another adds."""
    faults: list[Fault] = []
    overrides = [
        each for name in scenarios_of(draft).keys() - set(chosen) for each in scenario_overrides(draft, name, faults)
    ]
    kept = [each for each in overrides if each.value is not None]
    apply_overrides(apply_overrides(draft, [each for each in kept if isinstance(each.value, dict)], []), kept, faults)
    return sorted(faults, key=str)


def _field_by_field(override: Override, data: Any) -> Iterator[Override]:
    """Split a mapping given for a section into an override per key, so that the section keeps its other keys."""
    kind: Any = CaseFile
    here = data
    for key in override.keys:
        kind, here = child(kind, key), here.get(key) if isinstance(here, dict) else None
    merges = is_section(kind) or (is_collection(kind) and is_section(child(kind, "")))
    value = kind.spelt_out(override.value) if is_section(kind) and override.value is not None else override.value
    if merges and isinstance(value, dict) and here is not None:
        for key, item in value.items():
            yield from _field_by_field(replace(override, keys=(*override.keys, key), value=item), data)
    else:
        yield override


def _with_value(here: Any, kind: Any, keys: Keys, override: Override) -> Any:
    """Return a copy of `here` with the override's value at `keys`. YAML aliases share data, so nothing is changed."""
    if not keys:
        return override.value
    key, rest = keys[0], keys[1:]
    if kind is Any:
        return _with_node_value(here, keys, override)
    if kind == list[Carrier]:
        return _with_carrier(here, keys, override)
    if is_section(kind):
        if key not in kind.model_fields:
            raise _refusal(override, f"There is no key {quote(key)} here.", suggest_key(key, kind))
        here = here if here is None else kind.spelt_out(here)
    elif not is_collection(kind):
        parent = join_key(override.keys[: -len(keys)])
        raise _refusal(override, f"{parent} has no keys.", f"Set {parent} as a whole.")
    here = here if isinstance(here, dict) else {}
    if is_collection(kind) and key not in here and not _may_add(child(kind, key), rest, override.value):
        section = join_key(override.keys[: -len(keys)])
        fix = f"{did_you_mean(key, here)} To add one, give its whole mapping as the value of {section}.NAME."
        raise _refusal(override, f"There is no {quote(key)} in {section}.", fix)
    if not rest and override.value is None:
        return {name: item for name, item in here.items() if name != key}
    return {**here, key: _with_value(here.get(key), child(kind, key), rest, override)}


def _with_carrier(here: Any, keys: Keys, override: Override) -> list[Any]:
    """Change a key of one carrier, which is found by its name."""
    carriers = list(here) if isinstance(here, list) else [here]
    if keys[0] not in (names := list(map(_name_of, carriers))):
        raise _refusal(override, f"{quote(keys[0])} is not a carrier of this case.", did_you_mean(keys[0], names))
    written = carriers[at := names.index(keys[0])]
    changed = _with_value(written if isinstance(written, dict) else {"name": written}, Carrier, keys[1:], override)
    if not keys[1:] and isinstance(changed, dict):
        changed = {**(written if isinstance(written, dict) else {"name": written}), **changed}
    carriers[at : at + 1] = [] if changed is None else [changed]
    return carriers


def _may_add(kind: Any, rest: Keys, value: Any) -> bool:
    """Tell whether an override defines something new on purpose, rather than misspelling a name."""
    if value is None:
        return False
    if not is_section(kind) or issubclass(kind, Demand):
        return True  # These names are carriers, which are checked later, or selections.
    if rest or not isinstance(value, dict):
        return False
    if issubclass(kind, Target):
        return bool(value.keys() & _BOUNDS_ON_ALL or (len(value) > 1 and value.keys() & {"tag", "sources"}))
    return all(name in value for name, field in kind.model_fields.items() if field.is_required())


def _with_node_value(here: Any, keys: Keys, override: Override) -> Any:
    """Change part of a value: one node, or one part of a form such as ``{profile, share}``."""
    key, rest = keys[0], keys[1:]
    if isinstance(here, dict) and key in here:
        if not rest and override.value is None:
            return {name: item for name, item in here.items() if name != key}
        return {**here, key: _with_value(here[key], Any, rest, override)}
    patched = here if isinstance(here, Patched) else Patched(here, {})
    if isinstance(patched.base, dict) and key in patched.base:
        return Patched(_with_node_value(patched.base, keys, override), patched.nodes)
    return Patched(patched.base, {**patched.nodes, key: _with_value(patched.nodes.get(key), Any, rest, override)})


def _refusal(override: Override, problem: str, fix: str) -> InputError:
    return InputError(override.fault(override.keys, problem, fix))
