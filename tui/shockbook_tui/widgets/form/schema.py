"""A model's JSON schema, as the shapes that a form can edit."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from shockbook.display import words

Shape = Literal["scalar", "choice", "list", "object", "array", "mapping", "any"]
_SCALARS = ("string", "number", "integer")
_EXAMPLES = {"date": "yyyy-mm-dd", "shock": "-12%, +35bp"}


@dataclass(frozen=True)
class Node:
    """One field. `list` is an array of scalars, and `any` is whatever has no better editor."""

    key: str
    raw: dict[str, Any]
    definitions: dict[str, Any]
    required: bool = False

    @classmethod
    def of(cls, model: type[BaseModel]) -> "Node":
        schema = model.model_json_schema()
        return cls("", schema, schema.get("$defs", {}), required=True)

    @cached_property
    def schema(self) -> dict[str, Any]:
        """With references followed, and "or null" taken off."""
        schema = dict(self.raw)
        while True:
            options = [one for one in schema.get("anyOf", ()) if one.get("type") != "null"]
            if "$ref" in schema:
                schema = self.definitions[schema.pop("$ref").rpartition("/")[2]] | schema
            elif len(options) == 1:
                del schema["anyOf"]
                schema = options[0] | schema
            else:
                return schema

    @cached_property
    def shape(self) -> Shape:
        schema = self.schema
        if "enum" in schema or "const" in schema or schema.get("type") == "boolean":
            return "choice"
        if schema.get("type") in _SCALARS:
            return "scalar"
        if schema.get("type") == "array" and "items" in schema:
            return "list" if self.item.shape in ("scalar", "choice") else "array"
        if schema.get("type") == "object":
            return "object" if "properties" in schema else "mapping"
        return "any"

    @cached_property
    def fields(self) -> list["Node"]:
        required = self.schema.get("required", ())
        return [
            Node(key, raw, self.definitions, key in required)
            for key, raw in self.schema["properties"].items()
        ]

    @cached_property
    def item(self) -> "Node":
        """An array's item, or a mapping's value."""
        patterned = next(iter(self.schema.get("patternProperties", {}).values()), None)
        raw = self.schema.get("items") or patterned or self.schema.get("additionalProperties")
        return Node(self.key, raw if isinstance(raw, dict) else {}, self.definitions, required=True)

    @cached_property
    def name(self) -> "Node":
        """A mapping's key."""
        names = replace(self, raw=self.schema.get("propertyNames", {}))
        return Node(
            names.format.replace("-", " ") or "name",
            {"type": "string"} | names.schema,
            self.definitions,
            True,
        )

    @property
    def options(self) -> list[Any]:
        schema = self.schema
        return list(schema.get("enum") or ([schema["const"]] if "const" in schema else [True, False]))

    @property
    def format(self) -> str:
        return str(self.schema.get("format", ""))

    @property
    def label(self) -> str:
        return words(self.key).capitalize() + ("*" if self.required else "")

    @property
    def help(self) -> str:
        return " ".join(self.schema.get("description", "").partition("\n\n")[0].split())

    @property
    def default(self) -> Any:
        return self.schema.get("default")

    @property
    def example(self) -> str:
        return _EXAMPLES.get(self.format, "")


def spelt_out(model: type[BaseModel], value: Any) -> Any:
    """A valid value with its shorthand expanded, as the schema describes it. Any other, as it is."""
    try:
        return model.model_validate(value).model_dump(mode="json", exclude_unset=True, by_alias=True)
    except ValidationError:
        return value
