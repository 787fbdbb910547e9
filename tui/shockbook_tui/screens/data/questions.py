"""What an import may be told: the fields of its form, and the call that they make."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field, create_model, field_validator

from shockbook import BadInput, Workspace
from shockbook.display import words
from shockbook.files.options import ReadOptions
from shockbook.inputs.report import ImportReport
from shockbook.model import Day, Identifier, Model, Progress
from shockbook.units import Horizon, PortfolioName, TargetId
from shockbook_tui.amounts import typed_amount

Edits = Mapping[str, Mapping[str, str]]
"""Changes to the proposed definitions, by id, or `*` for all."""
_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")
_FIELD_OF_FLAG = {"map": "names", "set": "params"}


class _History(ReadOptions):
    factor: TargetId | None = None
    """The id of the file's only series: one that the workspace has, or a new one."""
    column: tuple[str, ...] = ()
    """The headers of the columns to read. Left blank, all series are read, or a price table's close."""


class _Portfolio(ReadOptions):
    name: Identifier
    """The portfolio to add, or to replace if the workspace has one of this name."""
    date: Day | None = None
    """The positions' business date. Other dates' books are kept. Left blank, it is the file's, if any."""
    currency: str | None = None
    """Of its amounts, such as USD. Left blank, it is the file's, or else the one that it had."""
    nav: str | None = Field(default=None, title="Net assets")
    """Such as 250m, in the file's own units. Results are then also given in percent of it."""
    scale: float | None = Field(default=None, gt=0)
    """1e6 if its amounts are in millions."""
    benchmark: PortfolioName | None = None
    """A portfolio to measure it against."""
    keep_unknown: bool = False
    """Keep the rows on ids that the workspace does not know, as exposures with no shock."""

    @field_validator("nav")
    @classmethod
    def _an_amount(cls, given: str | None) -> str | None:
        if given and not typed_amount(given):
            raise ValueError("Net assets must be more than zero.")
        return given


class _Scenario(ReadOptions):
    id: Identifier | None = None
    """The draft's id. Left blank, it comes from the file."""
    horizon: Horizon | None = None
    """The time over which the shocks happen, such as 1M."""
    column: str | None = None
    """Which one to read, where the table holds several scenarios."""
    define: bool = False
    """Define the factors that the workspace lacks. Otherwise their shocks are left out and listed."""
    fill: bool = False
    """Give a shock to the factors that the file lacks, where there is evidence for one."""


_MODELS: dict[str, type[ReadOptions]] = {"history": _History, "portfolio": _Portfolio, "scenario": _Scenario}
ALWAYS_ASKED = {"portfolio": ("name", "currency", "nav", "date"), "scenario": ("id", "horizon", "fill")}


@cache
def questions(target: str, formats: tuple[str, ...], params: type[BaseModel] | None) -> type[ReadOptions]:
    """The read options, the target's own, the choice of format, and the parameters of the reader in use."""
    about = "How the file is laid out: table is Shockbook's own. Left blank, it is told from the content."
    choice: Any = Literal[("table", *formats)]
    fields: dict[str, Any] = {"format": (choice | None, Field(None, description=about))}
    if params is not None and params.model_fields:
        fields["params"] = (params | None, Field(None, description="The parameters of this format."))
    return create_model("Questions", __base__=_MODELS.get(target, ReadOptions), **fields)


def in_order(model: type[Model]) -> list[str]:
    """What is particular to this import comes before what all have."""
    return sorted(model.model_fields, key=lambda name: name in ReadOptions.model_fields)


def fields_named(error: Exception) -> list[str]:
    """The fields that an error is about, or offers as the way out."""
    paths = error.fields if isinstance(error, BadInput) else {}
    return [*(path[0] for path in paths if path), *map(_field, _FLAG.findall(str(error)))]


def reworded(message: str) -> str:
    """A message that names the commands' options, naming the form's fields instead."""
    message = re.sub(r"--set '?([a-z_]+)(?:=(?:[A-Z]+\b)|(?==))", _parameter, message)
    message = _FLAG.sub(lambda flag: f"“{words(_field(flag[1])).capitalize()}”", message)
    message = re.sub(r"use `shockbook (\w+) import`", r"import it as \1", message)
    return re.sub(r"\b([Pp])ass(?= “)", lambda verb: "Set" if verb[1] == "P" else "set", message)


def _parameter(found: re.Match[str]) -> str:
    return f"“Params › {words(found[1]).capitalize()}”"


def _field(flag: str) -> str:
    return _FIELD_OF_FLAG.get(flag, flag.replace("-", "_"))


def run_import(
    workspace: Workspace,
    target: str,
    path: Path,
    answers: ReadOptions,
    edits: Edits,
    progress: Progress,
    *,
    dry_run: bool,
) -> ImportReport:
    """Proposed definitions are accepted, with the edits, unless an answer asks for something else."""
    market, own = workspace.market, dict(answers)
    options = ReadOptions(**{name: own.pop(name) for name in ReadOptions.model_fields})
    params = own.pop("params", None)
    shared = {
        "options": options,
        "format": own.pop("format"),
        "params": params and params.model_dump(mode="json", exclude_unset=True),
        "dry_run": dry_run,
    }
    if target == "factors":
        return market.import_factors(path, **shared)
    shared["define"] = own.pop("define", not own.get("keep_unknown")) and (edits or True)
    if target == "scenario":
        keys = {key: own[key] for key in ("id", "horizon", "fill") if own[key]}
        done = market.import_scenario(path, keys=keys, column=own["column"], **shared)
        notes = f"Factors shocked: {done.version.factor_count:,}.", *done.report.notes, *done.version.notes
        return done.report.model_copy(update={"what": f"scenario/{done.version.scenario.id}", "notes": notes})
    if target == "history":
        return market.import_history(path, **own, **shared, progress=progress)
    if target == "portfolio":
        own["nav"] = typed_amount(own["nav"]) if own["nav"] else None
    importer = market.import_portfolio if target == "portfolio" else market.import_drivers
    return importer(path, **own, **shared)
