"""The arguments and options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from shockbook import BadInput

IdArgument = Annotated[str, typer.Argument(metavar="ID", help="The scenario's id.")]


VersionOption = Annotated[
    str | None,
    typer.Option("--version", metavar="N", help="A number, or `approved`. The default is the newest."),
]


NoteOption = Annotated[str, typer.Option("-m", "--message", metavar="NOTE", help="A note for the log.")]


DryRunOption = Annotated[bool, typer.Option("--dry-run", help="Report, and record nothing.")]


EngineOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The default is delta_gamma, or full for positions.")
]


WhereOption = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Only the rows that match; repeat for more.")
]


TimeOption = Annotated[str | None, typer.Option(metavar="STEP", help="A step of a path.")]


FailOption = Annotated[
    bool,
    typer.Option("--fail-on-breach", help="Exit with 1 if a loss limit is breached or cannot be checked."),
]


SetId = Annotated[str, typer.Argument(metavar="ID", help="The set's id.")]


SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler, or on `local` processes.")
]


ViewsOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Views to reweight the draws by.")]


PortfolioOption = Annotated[str, typer.Option(metavar="NAME", help="The portfolio to price.")]
OutputOption = Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The file to write.")]
ApprovedOption = Annotated[bool, typer.Option("--approved", help="The versions in force, not the newest.")]
AtOption = Annotated[
    str | None, typer.Option(metavar="POSITION_OR_TIME", help="As it stood then. A time with no zone is UTC.")
]
BaseVersionOption = Annotated[
    int | None, typer.Option(metavar="N", help="Refuse unless this is still the newest version.")
]
OldArgument = Annotated[str, typer.Argument(metavar="N", help="A number, or `approved`.")]
NewArgument = Annotated[str | None, typer.Argument(metavar="M", help="The default is the newest.")]


def conditions(given: Iterable[str] | None) -> dict[str, str]:
    found = {}
    for text in given or ():
        column, equals, value = text.partition("=")
        column = "_".join(column.lower().split())
        if not (column and equals) or column in found:
            raise BadInput(f"--where {text}: name each column once, as in --where desk=credit.")
        found[column] = value.strip()
    return found


def _amount(text: str) -> float:
    from shockbook.units import amount_of

    try:
        return amount_of(str(text))
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


NavOption = Annotated[
    float | None,
    typer.Option(metavar="AMOUNT", parser=_amount, help="Net assets, such as 250m, in the file's own units."),
]


DayOption = Annotated[
    str | None, typer.Option("--as-of", metavar="DATE", help="Price on that day's positions and levels.")
]
FillOption = Annotated[
    bool, typer.Option("--fill", help="Fill the holes that have evidence. The version stays as it is.")
]
