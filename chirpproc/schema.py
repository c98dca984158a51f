"""The JSON Schema of manifests, with which editors complete and check them."""

import re
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from .kinds import KINDS
from .kinds.common.manifest.fields import as_list, read_quantity
from .units import UNITS, spellings

__all__ = ["manifest_schema"]

_NUMBER = r"[-+−]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_SCALAR = {"type": ["string", "number", "boolean"]}


class _AsWritten(GenerateJsonSchema):
    """Describes values as YAML holds them, where pydantic would describe what they become."""

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        function: Any = schema["function"]["function"]
        if getattr(function, "func", None) is read_quantity:
            return _quantity(function.keywords["dimension"])
        read = super().function_before_schema(schema)
        if schema["schema"]["type"] in ("model", "model-fields"):
            return read
        if "items" in read and function is as_list:
            return {"anyOf": [read, read["items"]]}
        # What else a validator takes cannot be told from outside, and a schema must refuse nothing that is right.
        return {"anyOf": [read, *([read["items"]] if "items" in read else []), _SCALAR, {"type": "null"}]}

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        """An editor reads ``channel: 2`` as a number, and chirpproc as text."""
        return super().str_schema(schema) | _SCALAR

    def float_schema(self, schema: core_schema.FloatSchema) -> JsonSchemaValue:
        """YAML 1.1 reads ``1e9`` as text."""
        return super().float_schema(schema) | {"type": ["number", "string"], "pattern": f"^{_NUMBER}$"}

    def literal_schema(self, schema: core_schema.LiteralSchema) -> JsonSchemaValue:
        words = schema["expected"]
        numbers = [float(word) for word in words if re.fullmatch(_NUMBER, str(word))]
        return {"enum": [*words, *numbers]}

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        """Defaults are in SI units without their names, which is not how they are written."""
        return self.generate_inner(schema["schema"])

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> JsonSchemaValue:
        members = {str(tag): self.generate_inner(member) for tag, member in schema["choices"].items()}
        return _by_key(str(schema["discriminator"]), members)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def manifest_schema() -> dict[str, Any]:
    """Return the JSON Schema of a manifest of any kind.

    It checks keys, choices and units. Bounds, files, and which keys go together are checked when a manifest is loaded.

    Returns
    -------
    dict
        The schema, in draft 2020-12, ready for ``json.dumps``.
    """
    models = {name: kind.manifest() for name, kind in KINDS.items()}
    each, shared = models_json_schema([(model, "validation") for model in models.values()], schema_generator=_AsWritten)
    members = {name: each[model, "validation"] for name, model in models.items()}
    return {"$schema": _AsWritten.schema_dialect, "title": "chirpproc manifest", **_by_key("kind", members), **shared}


def _by_key(key: str, members: dict[str, JsonSchemaValue]) -> JsonSchemaValue:
    """With ``if`` an editor names the one wrong key, and with ``oneOf`` every member that does not fit."""
    return {
        "type": "object",
        "required": [key],
        "properties": {key: {"enum": list(members)}},
        "allOf": [
            {"if": {"required": [key], "properties": {key: {"const": tag}}}, "then": member}
            for tag, member in members.items()
        ],
    }


def _quantity(dimension: str) -> JsonSchemaValue:
    units, words = spellings(dimension)
    names = [" ?".join(map(_escaped, unit)) for unit in units] + [_either_case(word) for word in words]
    wanted = f"A number with a unit of {dimension}: {', '.join(UNITS[dimension])}"
    pattern = rf"^\s*{_NUMBER}\s*({'|'.join(names)})\s*$"
    return {"type": "string", "pattern": pattern, "description": wanted, "patternErrorMessage": wanted}


def _either_case(word: str) -> str:
    return "".join(f"[{letter.lower()}{letter.upper()}]" if letter.isalpha() else _escaped(letter) for letter in word)


def _escaped(letter: str) -> str:
    """JavaScript's Unicode patterns refuse the needless escapes of ``re.escape``."""
    return f"\\{letter}" if letter in ".*+?^$()[]{}|" else letter
