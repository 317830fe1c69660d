"""The JSON Schema of ``case.yaml``."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from mesgrim.schema.case_file import CaseFile

_NAME = {"type": ["string", "number", "boolean"]}
_VALUE = {"type": ["number", "string", "array", "object"]}


class _AsWritten(GenerateJsonSchema):
    """Describes what a file may hold, which is more than the types that the validators make of it."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        inner = self.generate_inner(schema["schema"])
        match schema["function"]["function"].__name__:
            case "_name":
                return dict(_NAME)
            case "hex_colour":
                return {"type": "string", "pattern": "^#([0-9a-fA-F]{3}){1,2}$"}
            case "given":
                return inner or dict(_VALUE)
            case "_listed" | "_accept_a_name":
                return {"anyOf": [inner, dict(_NAME)]}
            case "_section":
                return {"anyOf": [inner, {"type": "null"}]}
            case "_accept_one_value":
                return {**inner, **_VALUE, "additionalProperties": True}  # a mapping may also be a value by node
            case unknown:
                raise NotImplementedError(f"Say here what the validator {unknown} accepts.")

    def model_schema(self, schema: Any) -> dict[str, Any]:
        found = super().model_schema(schema)
        if "anyOf" in found:  # beside the forms, and not within the mapping, this would forbid every key
            found["anyOf"][0]["additionalProperties"] = found.pop("additionalProperties")
        return found

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: dict[str, Any], parent_key: str | None = None) -> dict[str, Any]:
        return value


def schema() -> dict[str, Any]:
    """Give the schema. A numeric field has the further keywords ``unit``, ``range`` and ``varies``."""
    found = CaseFile.model_json_schema(schema_generator=_AsWritten)
    return {"$schema": _AsWritten.schema_dialect, **found, "title": "A case of mesgrim"}
