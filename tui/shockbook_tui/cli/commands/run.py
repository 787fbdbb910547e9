from typing import Annotated

import typer

from shockbook import BadInput, display
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import FailOption, NoteOption, SchedulerOption
from shockbook_tui.cli.output import progress

AsOfOption = Annotated[str | None, typer.Option(metavar="DATE", help="The default is the latest with a run.")]
ToOption = Annotated[
    str | None, typer.Option("--to", metavar="DATE", help="The default is the latest with a run.")
]
OnlyScenario = Annotated[str | None, typer.Option(metavar="ID", help="Only this scenario.")]
OnlyPortfolio = Annotated[str | None, typer.Option(metavar="NAME", help="Only this portfolio.")]


@command("run", "run --fail-on-breach")
def run(
    call: Call,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="The default is the history's last.")
    ] = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="Run each date with levels from this one.")
    ] = None,
    end: Annotated[
        str | None,
        typer.Option("--to", metavar="DATE", help="The last of them. The default is the history's."),
    ] = None,
    note: Annotated[
        str, typer.Option("-m", "--message", metavar="WHY", help="The reason, which a restatement needs.")
    ] = "",
    fail_on_breach: FailOption = False,
    scheduler: SchedulerOption = None,
) -> Shown:
    """Record the day's losses and limits: every scenario in force, on every portfolio.

    Run again on the same inputs, it records nothing. On changed inputs it is a restatement, and needs -m.
    """
    if (start and as_of) or (end and not start):
        raise BadInput("Give --as-of for one date, or --from, with or without --to, for a range.")
    runs = call.workspace.runs
    with progress("Pricing") as told:
        if not start:
            made = runs.run(as_of, note, scheduler=scheduler, progress=told)
            return Shown(made, ok=made.ok or not fail_on_breach)
        done = runs.run_range(start, end, note, scheduler=scheduler, progress=told)
    for day in done.refused:
        typer.echo(f"Error: {display.plain(day.problem)}", err=True)
    return Shown(done, ok=done.ok if fail_on_breach else not done.refused)


@command("show", "run show --as-of 2024-03-28")
def show(
    call: Call,
    as_of: AsOfOption = None,
    number: Annotated[
        int | None, typer.Option(metavar="N", help="1 for the date's first run. The default is its last.")
    ] = None,
    fail_on_breach: FailOption = False,
) -> Shown:
    """Show a recorded run."""
    found = call.workspace.runs.get(as_of, number)
    return Shown(found, ok=found.ok or not fail_on_breach)


@command("list", "run list")
def list_runs(call: Call) -> Shown:
    """List the dates that have a run."""
    return Shown(call.workspace.runs.list())


@command("changes", "run changes --from 2024-03-21")
def changes(
    call: Call,
    start: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="DATE", help="The default is the run before. The same date shows a restatement."
        ),
    ] = None,
    end: ToOption = None,
    scenario: OnlyScenario = None,
    portfolio: OnlyPortfolio = None,
    top: Annotated[int, typer.Option(min=1, metavar="N", help="The positions to name for each pair.")] = 10,
) -> Shown:
    """Split the change between two runs into positions, market, shocks and rules."""
    with progress("Pricing") as told:
        return Shown(
            call.workspace.runs.changes(
                start, end, scenario=scenario, portfolio=portfolio, top=top, progress=told
            )
        )


@command("trend", "run trend --portfolio main")
def trend(
    call: Call,
    start: Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first date.")] = None,
    end: ToOption = None,
    last: Annotated[int, typer.Option(min=1, metavar="N", help="With no --from, how many runs.")] = 30,
    scenario: OnlyScenario = None,
    portfolio: OnlyPortfolio = None,
) -> Shown:
    """Follow each loss and each limit's use through the runs."""
    return Shown(call.workspace.runs.trend(start, end, last=last, scenario=scenario, portfolio=portfolio))


@command("breaches", "run breaches")
def breaches(call: Call, as_of: AsOfOption = None) -> Shown:
    """List the open breaches, with their age and who has acknowledged them."""
    return Shown(call.workspace.runs.breaches(as_of))


@command("acknowledge", "run acknowledge main --scenario gfc -m 'Hedging today'")
def acknowledge(
    call: Call,
    limit: Annotated[
        str | None, typer.Argument(metavar="[LIMIT]", help="What it covers, as `run breaches` has it.")
    ] = None,
    scenario: OnlyScenario = None,
    note: NoteOption = "",
) -> Shown:
    """Sign a note on open breaches, which stay open until they clear. It needs the role risk."""
    return Shown(call.workspace.runs.acknowledge(note, limit=limit, scenario=scenario))
