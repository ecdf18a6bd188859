"""The JSON Schema of a spec, from the declarations."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from .._core.version import FORMAT_VERSION
from .._declare.method import Method
from .._methods._registry import find_method, method_names
from .._spec.datasets import DataSpec
from .._spec.model import Common, Front

# An editor's YAML parser converts scalars, so a name such as 1 or NO does not reach it as text.
_SCALAR = ["string", "number", "boolean"]
_GROUP_KEYS = {
    "where": "The place in the publication.",
    "known": "Marks the group as an erratum, and says what is wrong.",
    "transcript": "Console output pasted from R.",
    "decimal": "This group's decimal mark.",
    "software": "The program whose definitions this group's numbers follow.",
}
# Quoted, or in a form that YAML does not know, a number or a truth value reaches the editor as text.
_AS_TEXT = {
    "number": r"^[-+−]?([0-9.,∞]|[iI][nN][fF])",
    "integer": r"^[-+]?[0-9][0-9_]*(\.0*)?$",
    "boolean": "^([tT]rue|TRUE|[fF]alse|FALSE|[yY]es|YES|[nN]o|NO|[oO]n|ON|[oO]ff|OFF|[yYnNtTfF01])$",
}
_SPELLINGS = (".", ",", "I", "II", "III")


class _WithShorthands(GenerateJsonSchema):
    """A validator may take more than its field's type, such as one name for a list. It is tried, to see."""

    def decimal_schema(self, schema: Any) -> dict[str, Any]:
        return {"type": "number"}

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        full = super().function_before_schema(schema)

        def converted(value: Any) -> Any:
            with suppress(TypeError, ValueError):
                return schema["function"]["function"](value)

        forms = full.get("anyOf", [full])
        shorthands = [each for form in forms for each in _shorthands(form, converted)]
        return {"anyOf": [*forms, *shorthands]} if shorthands else full


def _shorthands(form: dict[str, Any], converted: Callable[[Any], Any]) -> Iterator[dict[str, Any]]:
    """What else a validator turns into this form. A list's items are widened in place."""
    if "enum" in form:
        words = [*map(str, form["enum"]), *_SPELLINGS]
        cased = {each for word in words for each in (word.lower(), word.upper(), word.title())}
        if others := [word for word in cased - {*form["enum"]} if converted(word) in form["enum"]]:
            yield {"enum": sorted(others)}
    elif form.get("type") == "string" and isinstance(converted(["x"]), str):
        yield {"type": "array", "items": form}
    elif "items" in form:
        for item, kind in (("x", "string"), (None, "null")):
            if (found := converted([item])) and found != [item]:
                form["items"] = {"anyOf": [form["items"], {"type": kind}]}
        for alone, kind in (("x", "string"), ({}, "object")):
            if isinstance(converted(alone), list):
                yield {"allOf": [form["items"], {"type": kind}]}


def spec_schema() -> dict[str, Any]:
    methods = [find_method(name) for name in method_names()]
    models: list[type[BaseModel]] = [Front, Common, DataSpec, *(method.options for method in methods)]
    references, shared = models_json_schema(
        [(model, "validation") for model in models], schema_generator=_WithShorthands
    )
    definitions = _loosened(shared["$defs"])

    def own(model: type[BaseModel]) -> dict[str, Any]:
        return definitions[references[model, "validation"]["$ref"].rpartition("/")[2]]

    common = own(Common)["properties"]
    common["method"] = {**common["method"], "type": "string", "enum": [method.name for method in methods]}
    cases = [
        {
            "if": {"properties": {"method": {"const": method.name}}, "required": ["method"]},
            "then": {
                "properties": {
                    **dict.fromkeys(common, True),
                    **keys["properties"],
                    "printed": _printed(method),
                },
                "required": keys.get("required", []),
                "additionalProperties": False,
            },
        }
        for method in methods
        for keys in [own(method.options)]
    ]
    # A data set that is passed from Python needs no keys.
    data_set = {"anyOf": [references[DataSpec, "validation"], {"type": "null"}]}
    analysis = {"type": "object", "properties": common, "required": ["method"], "allOf": cases}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "reprokit spec",
        "type": "object",
        "properties": {
            "reprokit": {"enum": [FORMAT_VERSION, str(FORMAT_VERSION)], "description": "The format version."},
            **own(Front)["properties"],
            "data": _named(data_set, "The data sets, by name.") | {"type": ["object", "null"]},
            "analyses": _named(analysis, "The analyses, by name."),
        },
        "required": ["reprokit"],
        "anyOf": [{"required": ["analyses"]}, {"required": ["document"]}],
        "additionalProperties": False,
        "$defs": definitions,
    }


def _named(entry: dict[str, Any], description: str) -> dict[str, Any]:
    return {"type": "object", "additionalProperties": entry, "description": description}


def _printed(method: Method[Any]) -> dict[str, Any]:
    """Quantities with fixed names are offered. Cells, and names of the user's, are let through."""
    keys = {each.name: each.description for each in method.quantities if not re.search("[A-Z]", each.name)}
    group = {
        "type": "object",
        "properties": {key: {"description": text} for key, text in (keys | _GROUP_KEYS).items()},
    }
    return {
        "description": "What the publication prints: one group, or a list of groups.",
        "anyOf": [group, {"type": "array", "items": group}, {"type": "null"}],
    }


def _loosened(schema: Any) -> Any:
    """pydantic describes the converted values. An editor sees them as they were typed."""
    if isinstance(schema, list):
        return [_loosened(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {
        key: _loosened(value) for key, value in schema.items() if key != "title" or isinstance(value, dict)
    }
    kind = schema.get("type")
    if kind == "string" and not {"enum", "const"} & set(schema):
        schema["type"] = _SCALAR
    elif isinstance(kind, str) and kind in _AS_TEXT and "enum" not in schema:
        schema |= {"type": [kind, "string"], "pattern": _AS_TEXT[kind]}
    return schema
