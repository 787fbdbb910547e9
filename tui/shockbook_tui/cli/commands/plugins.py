"""The installed components, and starting a plugin."""

import inspect
import json
import shlex
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shockbook import BadInput
from shockbook.display import plain
from shockbook.errors import listing, suggestion
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.output import heading, say

if TYPE_CHECKING:
    from shockbook.extension.registry import Offer


@command("plugins", "plugins --json")
def plugins(call: Call) -> Shown:
    """List the installed components, or start a plugin."""
    from shockbook import Registry
    from shockbook.tables import Column, Rows

    registry = Registry()
    rows = [
        {"kind": one.kind, "name": one.name, "plugin": plugin, "version": one.version, "summary": one.summary}
        for plugin, one in registry.offers()
    ]
    for plugin, why in registry.failures.items():
        typer.echo(plain(f"Plugin {plugin} failed to load: {why}"), err=True)
    columns = [Column(key.capitalize(), key) for key in ("kind", "name", "plugin", "version")]
    return Shown(Rows.of(rows, "component", columns))


@command("show", "plugins show nagpal")
def show(
    call: Call,
    name: Annotated[str, typer.Argument(metavar="NAME", help="A component, or PLUGIN:NAME.")],
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="Needed where two kinds share the name.")
    ] = None,
) -> None:
    """Show what a component does, and its parameters."""
    plugin, one = _find(name, kind)
    schema = one.params.model_json_schema()
    data: dict[str, Any] = {
        "kind": one.kind,
        "name": one.name,
        "plugin": plugin,
        "version": one.version,
        "earlier": {old.version: old.fault for old in one.earlier},
        "summary": one.summary,
        "description": inspect.getdoc(one.run) or "",
        "settings": [model.key for model in one.settings],
        "params": list(_parameters(schema)),
        "schema": schema,
    }
    call.report(data, lambda: _print(data))


def _find(name: str, kind: str | None) -> "Offer":
    from shockbook import Registry
    from shockbook.extension.hooks import HOOK_OF_KIND

    registry = Registry()
    if kind is not None:
        if kind not in HOOK_OF_KIND:
            raise BadInput(f"There is no kind {kind}. Choose from: {', '.join(HOOK_OF_KIND)}.")
        return registry.find(kind, name)
    offers = registry.offers()
    kinds = sorted({one.kind for plugin, one in offers if name in (one.name, f"{plugin}:{one.name}")})
    if len(kinds) > 1:
        raise BadInput(f"Several kinds have a {name}. Pick one with --kind: {listing(kinds)}.")
    if not kinds:
        failed = "".join(f" Plugin {plugin} failed: {why}" for plugin, why in registry.failures.items())
        fix = suggestion(name, [one.name for _, one in offers])
        raise BadInput(f"No installed plugin offers {name}. {fix}{failed}")
    return registry.find(kinds[0], name)


def _parameters(schema: dict[str, Any]) -> Iterator[dict[str, Any]]:
    definitions = schema.get("$defs", {})
    for name, field in schema.get("properties", {}).items():
        yield {
            "name": name,
            "type": _type(field, definitions),
            "required": name in schema.get("required", ()),
            "default": field.get("default"),
            "help": " ".join(field.get("description", "").split()),
        }


def _type(field: dict[str, Any], definitions: dict[str, Any], depth: int = 0) -> str:
    """A JSON schema in a few words. A nested model is told by its keys."""
    if "$ref" in field:
        field = definitions[field["$ref"].rpartition("/")[2]]
    if "properties" in field or depth > 4:
        return f"{{{', '.join(field.get('properties', ['...']))}}}"
    if options := field.get("anyOf") or field.get("oneOf"):
        types = [_type(one, definitions, depth + 1) for one in options if one.get("type") != "null"]
        return " or ".join(dict.fromkeys(types))
    if "enum" in field or "const" in field:
        return " or ".join(map(str, field.get("enum") or [field["const"]]))
    if field.get("items"):
        return f"list of {_type(field['items'], definitions, depth + 1)}"
    if isinstance(values := field.get("additionalProperties"), dict):
        return f"mapping to {_type(values, definitions, depth + 1)}"
    name = str(field.get("format") or field.get("type", "anything"))
    return {"string": "text", "object": "mapping", "array": "list"}.get(name, name)


def _print(data: dict[str, Any]) -> None:
    say(f"The {data['kind']} {data['name']}, version {data['version']}, of {data['plugin']}", bold=True)
    say()
    say(data["description"])
    for version, fault in data["earlier"].items():
        say(f"\nVersion {version} is kept for replay. {fault}")
    if data["settings"]:
        say(f"\nSettings: {', '.join(data['settings'])}")
    heading("Parameters" if data["params"] else "It takes no parameters.")
    for one in data["params"]:
        default = "" if one["default"] in (None, [], {}) else f"; default {json.dumps(one['default'])}"
        say(f"  {one['name']}: {one['type']}{'; required' if one['required'] else default}")
        if one["help"]:
            say(textwrap.fill(one["help"], 100, initial_indent=" " * 6, subsequent_indent=" " * 6))


@command("new", "plugins new house-view --kind generator")
def new(
    call: Call,
    name: Annotated[str, typer.Argument(metavar="NAME", help="Names the plugin and its component.")],
    kind: Annotated[
        str,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="generator, propagator, engine, estimator, validator, reader, exporter, preprocessor, "
            "transformation, model, codependence, sampler or reweighter.",
        ),
    ],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FOLDER", help="The default is ./NAME.")
    ] = None,
) -> None:
    """Write a plugin's package, with a working component and its tests."""
    from shockbook.testing.scaffold.new_plugin import new_plugin

    made = new_plugin(name, kind, output)
    python = shlex.quote(sys.executable)
    lines = [
        f"Wrote the {made.kind} {made.component}:",
        *(f"  {made.folder / path}" for path in made.files),
        "Install it beside Shockbook, test it, and look at it:",
        f"  cd {shlex.quote(str(made.folder))}",
        f"  {python} -m pip install -e '.[test]'",
        f"  {python} -m pytest",
        f"  shockbook plugins show {made.component}",
    ]
    call.report(made.to_json(), "\n".join(lines))
