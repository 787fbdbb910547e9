"""A model's JSON schema, as the shapes that a form can edit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Literal

from pydantic import BaseModel

from shockbook.display import words

Shape = Literal["scalar", "choice", "list", "selector", "object", "array", "mapping", "either", "any"]
_SCALARS = ("string", "number", "integer")
_EXAMPLES = {"date": "yyyy-mm-dd", "shock": "e.g. -12%", "horizon": "e.g. 1M", "factor": "a factor"}
_KEYED_BY = {"methods": "asset_class", "themes": "asset_class"}


@dataclass(frozen=True)
class Node:
    """One field. `list` is an array of scalars, `either` a union, and `any` whatever has no better editor."""

    key: str
    raw: dict[str, Any]
    definitions: dict[str, Any]
    required: bool = False

    @staticmethod
    @cache
    def of(model: type[BaseModel]) -> "Node":
        schema = model.model_json_schema()
        return Node("", schema, schema.get("$defs", {}), required=True)

    @cached_property
    def schema(self) -> dict[str, Any]:
        """With references followed, and "or null" taken off."""
        schema = dict(self.raw)
        while True:
            if "oneOf" in schema:
                schema["anyOf"] = schema.pop("oneOf")
            options = [one for one in schema.get("anyOf", ()) if one.get("type") != "null"]
            if "$ref" in schema:
                schema = self.definitions[schema.pop("$ref").rpartition("/")[2]] | schema
            elif len(options) == 1:
                del schema["anyOf"]
                schema = options[0] | schema
            elif lists := [one for one in options if one.get("items") in options and len(options) == 2]:
                # One or several is several.
                schema["anyOf"] = lists
            else:
                return schema

    @cached_property
    def variants(self) -> list["Node"]:
        options = [one for one in self.schema.get("anyOf", ()) if one.get("type") != "null"]
        return [Node(self.key, one, self.definitions) for one in options]

    @cached_property
    def shape(self) -> Shape:
        schema = self.schema
        if self.variants:
            shapes = {one.shape for one in self.variants}
            return (
                "choice" if shapes == {"choice"} else "scalar" if shapes <= {"scalar", "choice"} else "either"
            )
        if "enum" in schema or "const" in schema or schema.get("type") == "boolean":
            return "choice"
        if schema.get("type") in _SCALARS:
            return "scalar"
        if schema.get("type") == "array" and (schema.get("items") or schema.get("prefixItems")):
            return "list" if self.item.shape in ("scalar", "choice") else "array"
        if schema.get("title") == "Selector" and "exclude" in schema.get("properties", ()):
            return "selector"
        if schema.get("type") == "object":
            return "object" if "properties" in schema else "mapping"
        return "any"

    @property
    def fits_a_line(self) -> bool:
        return self.shape in ("scalar", "choice", "list", "selector", "any")

    @cached_property
    def fields(self) -> list["Node"]:
        required = self.schema.get("required", ())
        return [
            Node(key, raw, self.definitions, key in required)
            for key, raw in self.schema["properties"].items()
        ]

    def holding(self, key: str, fields: Mapping[str, "Node"]) -> "Node":
        """An object with these fields, which the model itself does not have."""
        definitions = {name: one for field in fields.values() for name, one in field.definitions.items()}
        properties = {name: field.raw for name, field in fields.items()}
        required = [name for name, field in fields.items() if field.required and field.key]
        raw = {"type": "object", "properties": properties, "required": required, "description": self.help}
        return Node(key, raw, self.definitions | definitions)

    @cached_property
    def item(self) -> "Node":
        """An array's item, or a mapping's value."""
        patterned = next(iter(self.schema.get("patternProperties", {}).values()), None)
        raw = self.schema.get("items") or patterned or self.schema.get("additionalProperties")
        if places := self.schema.get("prefixItems"):
            raw = places[0] if all(one == places[0] for one in places) else {"anyOf": places}
        return Node(self.key, raw if isinstance(raw, dict) else {}, self.definitions, required=True)

    @cached_property
    def name(self) -> "Node":
        """A mapping's key."""
        names = replace(self, raw=self.schema.get("propertyNames", {}))
        key = names.format.replace("-", " ") or _KEYED_BY.get(self.key, "name")
        return Node(key, names.schema | {"type": "string"}, self.definitions)

    @cached_property
    def options(self) -> list[Any]:
        schema = self.schema
        if "const" in schema or "enum" in schema:
            return [one for one in schema.get("enum") or [schema["const"]] if one is not None]
        inner = [option for one in self.variants for option in one.options]
        return [True, False] if schema.get("type") == "boolean" else inner

    @property
    def is_numeric(self) -> bool:
        return self.schema.get("type") in ("number", "integer") or any(
            one.is_numeric for one in self.variants
        )

    @property
    def is_nullable(self) -> bool:
        return {"type": "null"} in self.raw.get("anyOf", ())

    @property
    def has_explicit_null(self) -> bool:
        """Whether null is allowed, and is not what a blank means."""
        return self.is_nullable and (self.required or self.default is not None)

    @property
    def format(self) -> str:
        return str(self.schema.get("format", ""))

    @property
    def label(self) -> str:
        text = words(self.key)
        return text[:1].upper() + text[1:] + ("*" if self.required else "")

    @property
    def help(self) -> str:
        return " ".join(self.schema.get("description", "").partition("\n\n")[0].replace("`", "").split())

    @property
    def default(self) -> Any:
        return self.schema.get("default")

    @property
    def example(self) -> str:
        if self.shape == "list":
            count = len(self.schema.get("prefixItems", ()))
            kind = self.item.format
            if kind in ("factor", "portfolio", "scenario"):
                return ", ".join([kind] * count) or f"{kind}s, with commas"
            return ", ".join("…" * count) or "a list, with commas"
        return "e.g. role=equity" if self.shape == "selector" else _EXAMPLES.get(self.format, "")
