"""The options that every import command has."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, Shown
from shockbook_tui.cli.options import DryRunOption
from shockbook_tui.cli.output import show
from shockbook_tui.cli.parameters import SetOption, parameters

if TYPE_CHECKING:
    from shockbook.inputs.report import ImportReport
    from shockbook.tables import Result

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The file to read.")]
_FORMAT = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A reader from `shockbook formats`. The default goes by the content."),
]
_DEFINE = Annotated[bool, typer.Option("--define", help="Accept the definitions proposed for unknown ids.")]
_AMEND = Annotated[
    list[str] | None,
    typer.Option(metavar="ID.COLUMN=VALUE", help="Accept them with this edit. An ID of * means all."),
]
# The fields of `ReadOptions`. They are repeated here so that `shockbook --help` need not load pydantic.
_READING = {
    "encoding": ("NAME", "The text's encoding, such as cp1251."),
    "separator": ("MARK", "comma, semicolon, tab, pipe, space, or one character."),
    "sheet": ("NAME", "A workbook's sheet, by name or by number from 1."),
    "header_row": ("N", "The row that names the columns, counted from 1."),
    "last_row": ("N", "The last row to read."),
    "ragged": ("", "Accept rows that leave out, or add, empty cells at their end."),
    "decimal": ("point|comma", "The decimal mark: with point, 1,234 is over a thousand."),
    "missing": ("WORD", "Another word or number for no value, such as -99.99."),
    "date_order": ("dmy|mdy|ymd", "The order of day, month and year in a date such as 01/02/03."),
    "date_column": ("NAME", "The column of dates."),
    "duplicates": ("first|last", "Which value to keep where a date has two."),
    "values": (
        "levels|percent|fraction|log|changes",
        "Levels; returns, written in one of three ways; or changes.",
    ),
    "quoted": ("percent|decimal|bp", "How the file's rates are quoted, if not as their factors are."),
    "names": ("NAME=ID", "The workspace's id for a name in the file; repeat for more."),
    "skip_unknown": ("", "Leave out, and list, the series or shocks that have no factor."),
}
_ABOUT_SERIES = ("date_order", "date_column", "duplicates", "values", "quoted", "names", "skip_unknown")


@dataclass(frozen=True)
class ImportOptions:
    """The shared options, as the keyword arguments of an import."""

    arguments: dict[str, Any]

    def run(self, call: Call, importer: Callable[..., "ImportReport"]) -> Shown:
        """Import and report. At a terminal, proposed definitions are shown for the user to confirm."""
        from shockbook.inputs.report import Unconfirmed
        from shockbook.tables import Report

        try:
            report = importer(**self.arguments)
        except Unconfirmed as error:
            if call.json or not (sys.stdin.isatty() and sys.stdout.isatty()):
                raise
            show(Report("", {"proposed": replace(error.report.tables()["proposed"], most=None)}))
            if not typer.confirm("Define these, and import?"):
                raise
            report = importer(**{**self.arguments, "define": True})
        return self.shown(report, report)

    def shown(self, result: "Result", report: "ImportReport") -> Shown:
        """The first rows, and definitions that were not accepted, are only for a dry run."""
        tables, dry_run = result.tables(), self.arguments["dry_run"]
        unwanted = [] if dry_run else ["preview", *["proposed"] * (not report.defined)]
        advice = f"--define would add {len(report.proposed):,} more ids. --dry-run shows them."
        return Shown(
            result,
            "A dry run." * dry_run,
            {name: table for name, table in tables.items() if name not in unwanted},
            [advice] * bool(report.proposed and not report.defined),
        )


def reads_files(
    *, defines: bool = True, only_tables: bool = False, records: bool = True
) -> Callable[[Callable[..., Shown]], Callable[..., Shown]]:
    """Put an option for each field of `ReadOptions`, and the rest, in place of a command's `reading`.

    With `only_tables` there is no choice of format, and no option that is about dates or series.
    A command that `records` nothing has no --dry-run.
    """
    names = [name for name in _READING if not (only_tables and name in _ABOUT_SERIES)]

    def decorate(function: Callable[..., Shown]) -> Callable[..., Shown]:
        def run(call: Call, **given: Any) -> Shown:
            options = {name: value for name in names if (value := given.pop(name)) is not None}
            options["names"] = dict(_pair(text, "--map", "NAME=ID") for text in options.get("names", ()))
            arguments: dict[str, Any] = {"options": options}
            if records:
                arguments["dry_run"] = given.pop("dry_run")
            if not only_tables:
                arguments |= {"format": given.pop("format"), "params": parameters(given.pop("assignments"))}
            if defines:
                accepted, edits = given.pop("define"), _edits(given.pop("amend") or ())
                arguments["define"] = edits or accepted
            return function(call, reading=ImportOptions(arguments), **given)

        shared: list[tuple[str, Any, Any]] = [
            *[("dry_run", DryRunOption, False)] * records,
            *([("define", _DEFINE, False), ("amend", _AMEND, None)] if defines else []),
            *([] if only_tables else [("format", _FORMAT, None), ("assignments", SetOption, None)]),
            *map(_option, names),
        ]
        keyword = inspect.Parameter.KEYWORD_ONLY
        own = [
            one.replace(kind=keyword)
            for one in inspect.signature(function).parameters.values()
            if one.name != "reading"
        ]
        added = [
            inspect.Parameter(name, keyword, annotation=kind, default=value) for name, kind, value in shared
        ]
        run.__doc__ = function.__doc__
        vars(run)["__signature__"] = inspect.Signature([*own, *added], return_annotation=Shown)
        return run

    return decorate


def _option(name: str) -> tuple[str, Any, Any]:
    metavar, help = _READING[name]
    flag = "--map" if name == "names" else f"--{name.replace('_', '-')}"
    if not metavar:
        return name, Annotated[bool, typer.Option(flag, help=help)], False
    option = typer.Option(flag, help=help, metavar=metavar)
    if name in ("names", "missing"):
        return name, Annotated[list[str] | None, option], None
    return name, Annotated[str | None, option], None


def _pair(text: str, option: str, form: str) -> tuple[str, str]:
    # From the right, since a name such as CL=F may hold the sign itself.
    name, _, value = text.rpartition("=")
    if not name.strip():
        raise BadInput(f"{option} {text}: write it as {form}.")
    return name.strip(), value.strip()


def _edits(texts: Any) -> dict[str, dict[str, str]]:
    edits: dict[str, dict[str, str]] = {}
    for text in texts:
        place, value = _pair(text, "--amend", "ID.COLUMN=VALUE")
        id, _, column = place.rpartition(".")
        if not id:
            raise BadInput(f"--amend {text}: write it as ID.COLUMN=VALUE, such as GILT_10Y.unit=bp.")
        edits.setdefault(id, {})[column] = value
    return edits
