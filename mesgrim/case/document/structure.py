"""Check a draft against the schema, and keep what is sound so that its values can be checked too."""

from typing import Any

from pydantic import ValidationError

from mesgrim.case.document.draft import CaseDraft
from mesgrim.case.document.keys import Keys, is_collection, is_section, kind_at, suggest_key
from mesgrim.errors import Fault
from mesgrim.files.suggestions import nearest, quote
from mesgrim.schema.case_file import CaseFile
from mesgrim.schema.section import is_pandas

_EXPECTED = {
    "bool_type": "true or false",
    "dict_type": "a mapping of keys to values",
    "model_type": "a mapping of keys to values",
    "list_type": "a list, such as [a, b]",
    "string_type": "text",
    "too_short": "at least one entry",
}


def check_structure(draft: CaseDraft, faults: list[Fault], damaged: set[Keys]) -> CaseFile | None:
    """Return the case without its faulty keys, or None if too little is left.

    The faults are added to `faults`, and the keys that had to go to `damaged`.
    """
    data, first = draft.data, True
    while True:
        try:
            return CaseFile.model_validate(data)
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        before = data
        for error in errors:
            keys = tuple(key for key in error["loc"] if key != "[key]")
            if first and not _misspelt(error, errors):
                faults.append(draft.fault(keys, *_explain(error, keys)))
            damaged.add(keys[:2])
            data = _without(data, keys[:-1] if error["type"] == "missing" else keys)
        if data is before:
            return None
        first = False


def _misspelt(error: Any, errors: list[Any]) -> bool:
    """Tell whether a key is missing only because it is misspelt, which has its own fault."""
    *parent, key = error["loc"] or ("",)
    return error["type"] == "missing" and any(
        other["type"] == "extra_forbidden" and list(other["loc"][:-1]) == parent and nearest(other["loc"][-1], [key])
        for other in errors
    )


def _explain(error: Any, keys: Keys) -> tuple[str, str]:
    parent = kind_at(keys[:-1])
    if error["type"] == "extra_forbidden":
        return f"There is no key {quote(keys[-1])} here.", suggest_key(keys[-1], parent)
    meaning = parent.model_fields[keys[-1]].description if keys and is_section(parent) else ""
    if error["type"] == "missing":
        return f"The key {quote(keys[-1])} is missing.", f"Add it: {meaning}"
    if error["type"] == "value_error" and is_pandas(error["input"]):
        return str(error["ctx"]["error"]), "Give a list of names, or one name."
    if error["type"] == "value_error":
        return str(error["ctx"]["error"]), f"Give a value, or remove the key. {meaning}".strip()
    expected = _EXPECTED.get(error["type"]) or error["msg"].removeprefix("Input should be ")
    if is_collection(parent) and is_section(kind_at(keys)):
        meaning = "Check the indentation."
    given = "A blank" if error["input"] is None else quote(error["input"])
    given = f"A {type(error['input']).__name__}" if is_pandas(error["input"]) else given
    return f"{given} is not valid here.", f"Write {expected}. {meaning}".strip()


def _without(data: Any, keys: Keys) -> Any:
    """Return `data` without the deepest mapping key on the way to `keys`; `data` itself if there is none."""
    if not keys or not isinstance(data, dict) or keys[0] not in data:
        return data
    inner = data[keys[0]]
    if len(keys) > 1 and isinstance(inner, dict):
        if (rest := _without(inner, keys[1:])) is inner:
            return data
        return {**data, keys[0]: rest}
    return {key: item for key, item in data.items() if key != keys[0]}
