"""Choosing and running the reader of another system's format."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from pydantic import BaseModel

from shockbook.components.component import Bound
from shockbook.components.reader import Contents, Reader
from shockbook.components.registry import Registry
from shockbook.errors import BadInput, PluginError, listing, suggestion
from shockbook.files.options import ReadOptions, unsettled
from shockbook.files.source import InputFile
from shockbook.files.tables import Table
from shockbook.inputs.batch import Batch
from shockbook.model import Params
from shockbook.tables import Column

OWN = "table"
"""The name of Shockbook's own layouts, for a file that a reader would otherwise claim."""


@dataclass(frozen=True)
class FileFormat:
    name: str
    plugin: str
    reads: tuple[str, ...]
    summary: str
    params: type[BaseModel]

    def to_json(self) -> dict[str, Any]:
        fields = {name: field.description or "" for name, field in self.params.model_fields.items()}
        return {**vars(self), "reads": list(self.reads), "params": fields}


def formats(registry: Registry, target: str | None = None) -> list[FileFormat]:
    return [
        FileFormat(reader.name, plugin, reader.reads, reader.summary, reader.params)
        for plugin, reader in registry.offers(Reader.kind)
        if isinstance(reader, Reader) and (target is None or target in reader.reads)
    ]


def read_format(
    batch: Batch, target: str, format: str | None, params: Params, facts: Mapping[str, Any] | None = None
) -> Contents | None:
    """The file's contents, or None if it is in Shockbook's own layout.

    `facts` are what the user says of a portfolio. A reader gets those that it has parameters for.
    """
    context, file = batch.context, batch.file
    name = format or recognised(batch, target)
    if name in (None, OWN):
        if params:
            raise unsettled("params", f"{file.path} is read as a plain table, which takes no --set.")
        return None
    offered = [one.name for one in formats(context.registry, target)]
    if str(name).rpartition(":")[2] not in offered:
        fix = suggestion(str(name), [OWN, *offered])
        raise unsettled("format", f"No installed plugin reads {target} in the format {name}. {fix}")
    try:
        reader = context.registry.bind(Reader, str(name), params)
        taken = reader.component.params.model_fields
        if given := {key: value for key, value in (facts or {}).items() if key in taken and value}:
            stated = reader.params.model_dump(exclude_unset=True, by_alias=True)
            reader = context.registry.bind(Reader, str(name), stated | given)
    except BadInput as error:
        error.fields = {("params", *path): text for path, text in error.fields.items()}
        raise
    contents = reader(file, context)
    _require_contents(reader, contents, target)
    batch.found["format"] = reader.component.name
    batch.left_out |= {str(what): str(why) for what, why in contents.left_out.items()}
    return contents  # type: ignore[no-any-return]


def table_of(batch: Batch, frame: pd.DataFrame, *, dated: bool = False) -> Table:
    """A reader's frame, to be checked as a user's own file would be."""
    given = batch.file.options
    kept = given.model_dump(include={"names", "skip_unknown", "duplicates", "quoted"})
    options = ReadOptions(**kept, values=(given.values or "levels") if dated else None)
    batch.found["rows"] = len(frame)
    name = f"{batch.file.path} as read by {batch.found['format']}"
    table = InputFile(frame, options, name).table(dated=dated)
    batch.derived.append(table)
    return table


def recognised(batch: Batch, target: str) -> str | None:
    """`plugin:name` of the one reader that knows the file by its content."""
    claims = []
    for plugin, reader in batch.context.registry.offers(Reader.kind) if batch.file.head else ():
        if isinstance(reader, Reader) and reader.recognises:
            try:
                with Bound(reader, plugin, None).guard():
                    claims += [(f"{plugin}:{reader.name}", reader)] if reader.recognises(batch.file) else []
            except BadInput:
                continue
            except PluginError as error:
                batch.context.note(str(error))
    fitting = [name for name, reader in claims if target in reader.reads]
    if len(fitting) > 1:
        raise unsettled("format", f"{batch.file.path} may be {listing(fitting)}. Pick one with --format.")
    if claims and not fitting:
        other = claims[0][1]
        raise unsettled(
            "format",
            f"{batch.file.path} is in the format {other.name}: use `shockbook {other.reads[0]} import`, "
            f"or pass --format {OWN}.",
        )
    return fitting[0] if fitting else None


def _require_contents(reader: Bound[Reader], contents: object, target: str) -> None:
    if not isinstance(contents, Contents):
        raise reader.fault(f"returned {type(contents).__name__} in place of Contents")
    for part in ("factors", "drivers", "history", "portfolio", "shocks"):
        frame = getattr(contents, part)
        if frame is not None and not isinstance(frame, pd.DataFrame):
            raise reader.fault(f"returned {type(frame).__name__} in place of a DataFrame of {part}")
        defines = part in ("factors", "drivers")
        if (
            defines
            and frame is not None
            and len(frame)
            and not {"id", "asset_class", "unit"} <= set(frame.columns)
        ):
            raise reader.fault(f"returned {part} with no id, asset_class or unit")
    wanted = getattr(contents, "shocks" if target == "scenario" else target)
    if (wanted is None or not len(wanted)) and not (
        target == "scenario" and "generator" in contents.scenario
    ):
        reasons = listing((f"{what} ({why})" for what, why in contents.left_out.items()), 5)
        raise BadInput(
            f"The format {reader.component.name} finds no {target} in this file."
            + (f" Left out: {reasons}." if reasons else "")
        )


FORMAT_COLUMNS = (Column("Name", "name"), Column("Reads", "reads"), Column("What", "summary"))
