"""Event-safe portfolios and hedges."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    AtOption,
    FillOption,
    NoteOption,
)
from shockbook_tui.cli.output import progress

ProblemArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The problem, as YAML or JSON.")]
RecordOption = Annotated[bool, typer.Option("--record", help="Record the answer in the log, under its id.")]


@command("event-safe", "decision event-safe bonds.yaml --record")
def event_safe(
    call: Call, file: ProblemArgument, record: RecordOption = False, note: NoteOption = ""
) -> Shown:
    """The best portfolio that keeps to its limits in every scenario. Exits with 1 if they conflict."""
    with _conflicts(call):
        result = call.workspace.decisions.event_safe(file, record=_recording(record, note), note=note)
    return Shown(result)


@command("frontier", "decision frontier bonds.yaml --points 10")
def frontier(
    call: Call,
    file: ProblemArgument,
    points: Annotated[int, typer.Option(metavar="N", help="How many levels of risk.")] = 15,
) -> Shown:
    """The best return at each level of risk, with and without the other scenarios' limits."""
    with _conflicts(call), progress("Tracing the frontier") as advance:
        result = call.workspace.decisions.frontier(file, points=points, progress=advance)
    return Shown(result)


@command("hedge", "decision hedge --portfolio main --limit 25 --with SPX --with WTI")
def hedge(
    call: Call,
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="In place of the options.")] = None,
    portfolio: Annotated[str | None, typer.Option(metavar="NAME", help="The portfolio to hedge.")] = None,
    limit: Annotated[
        float | None, typer.Option(metavar="LOSS", help="The default is the firm's loss limits.")
    ] = None,
    instruments: Annotated[
        list[str] | None,
        typer.Option("--with", metavar="ID", help="A factor or driver to trade. The default is those held."),
    ] = None,
    fill: FillOption = False,
    record: RecordOption = False,
    note: NoteOption = "",
) -> Shown:
    """The smallest hedge that holds every approved scenario's loss. Exits with 1 if there is none."""
    options: dict[str, Any] = {"portfolio": portfolio, "limit": limit, "instruments": instruments or None}
    options = {key: value for key, value in {**options, "fill": fill or None}.items() if value is not None}
    if bool(file) == bool(options):
        raise BadInput("Give either a file, or --portfolio with any of --limit, --with and --fill.")
    with _conflicts(call):
        result = call.workspace.decisions.hedge(file or options, record=_recording(record, note), note=note)
    return Shown(result)


def _recording(record: bool, note: str) -> bool:
    if note and not record:
        raise BadInput("A note is kept only with a recorded answer. Add --record.")
    return record


@contextmanager
def _conflicts(call: Call) -> Iterator[None]:
    """A script gets the conflicting limits as JSON; a person gets them as the error."""
    from shockbook.analysis.decisions.constraints import Infeasible

    try:
        yield
    except Infeasible as error:
        if call.json:
            call.report(error.to_json(), "")
        raise


@command("list", "decision list")
def list_decisions(call: Call) -> Shown:
    """The recorded event-safe portfolios and hedges."""
    return Shown(call.workspace.decisions.list())


@command("show", "decision show hedge")
def show(
    call: Call,
    id: Annotated[str, typer.Argument(metavar="ID", help="The decision's id.")],
    at: AtOption = None,
) -> Shown:
    """A recorded answer, as it was found."""
    return Shown((call.workspace if at is None else call.workspace.at(at)).decisions.get(id))
