"""Review statistical scenario sets, and measure risk with them."""

from pathlib import Path
from typing import Annotated, Any

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    AtOption,
    DryRunOption,
    EngineOption,
    NewArgument,
    NoteOption,
    OldArgument,
    PortfolioOption,
    SchedulerOption,
    SetId,
    VersionOption,
    ViewsOption,
)
from shockbook_tui.cli.output import notes, progress, say
from shockbook_tui.cli.parameters import SetOption, parameters
from shockbook_tui.cli.workflow import comment_commands, review_commands


@command("list", "set list")
def list_sets(call: Call) -> Shown:
    """List the sets."""
    return Shown(call.workspace.sets.list())


@command("show", "set show ten-day --level 3")
def show(
    call: Call,
    id: SetId,
    level: Annotated[
        int, typer.Option(metavar="1|2|3", help="For anyone, with its sub-components, or with every figure.")
    ] = 2,
    version: VersionOption = None,
    at: AtOption = None,
) -> Shown:
    """Describe a version, with its statistics and its reviews."""
    sets = (call.workspace.at(at) if at else call.workspace).sets
    found = sets.get(id, version)
    description = sets.describe(found, level)

    return Shown(
        found, tables=description.tables() | found.tables(), keys={"description": description.to_json()}
    )


@command("check", "set check ten-day")
def check(call: Call, id: SetId, version: VersionOption = None) -> Shown:
    """Run the checks that submission runs."""
    findings = call.workspace.sets.check(id, version)
    passed = all(one.level != "error" for one in findings)
    return Shown(findings, data=lambda: {"findings": findings.to_json()}, ok=passed)


@command("diff", "set diff ten-day 1 2")
def diff(
    call: Call,
    id: SetId,
    old: OldArgument,
    new: NewArgument = None,
) -> Shown:
    """Show what changed between two versions."""
    changes = call.workspace.sets.diff(id, old, new)
    return Shown(changes, data=lambda: {"id": id, "fields": changes.to_json()})


@command("export", "set export ten-day --version approved -o draws.csv")
def export(
    call: Call,
    id: SetId,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="A .csv or .parquet file.")],
    version: VersionOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Make a version's draws again from its pinned inputs, and write them."""
    with progress("Drawing") as bar:
        found = call.workspace.sets.export(id, output, version=version, scheduler=scheduler, progress=bar)
    call.report({**found.identity(), "file": str(output)}, f"Wrote {output} from {found.status_line}.")


@command("fan", "set fan ten-day SPX UST_10Y")
def fan(
    call: Call,
    id: SetId,
    factors: Annotated[list[str], typer.Argument(metavar="FACTOR...", help="Factors of the set.")],
    version: VersionOption = None,
    scheduler: SchedulerOption = None,
) -> Shown:
    """Show the quantiles of factors' shocks through time."""
    with progress("Drawing") as bar:
        draws = call.workspace.sets.draws(id, factors, version=version, scheduler=scheduler, progress=bar)

    return Shown(draws)


Confidence = Annotated[float, typer.Option(metavar="LEVEL", help="Such as 0.975.")]
Time = Annotated[
    str | None, typer.Option(metavar="HORIZON", help="One of the set's. The default is the last.")
]


def _engine(name: str | None, assignments: list[str] | None) -> dict[str, Any] | None:
    if assignments and not name:
        raise BadInput("--set gives an engine's parameters. Name the engine with --engine.")
    return {"name": name, "params": parameters(assignments)} if name else None


def _value(given: list[str] | None) -> Any:
    if given and len(given) == 1 and "=" not in given[0]:
        return given[0]
    pairs = [text.rpartition("=") for text in given or ()]
    if not all(equals for _, equals, _ in pairs):
        raise BadInput("Give --value once, or as NAME=VALUE for each netting set.")
    return {name: value for name, _, value in pairs} or 0.0


@command("risk", "set risk ten-day --portfolio main --confidence 0.975 --by desk")
def risk(
    call: Call,
    id: SetId,
    portfolio: PortfolioOption,
    confidence: Confidence = 0.99,
    time: Time = None,
    by: Annotated[str, typer.Option(metavar="COLUMN", help="Group contributions by this.")] = "position",
    engine: EngineOption = None,
    assignments: SetOption = None,
    views: ViewsOption = None,
    netting: Annotated[str | None, typer.Option(metavar="COLUMN", help="Net exposure within these.")] = None,
    value: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]VALUE", help="Today's value, for exposure; repeat for each netting set."
        ),
    ] = None,
    version: VersionOption = None,
    scheduler: SchedulerOption = None,
    dry_run: DryRunOption = False,
) -> Shown:
    """Measure and record VaR, expected shortfall and exposure. VaR and shortfall are positive losses."""
    options: dict[str, Any] = {"confidence": confidence, "time": time, "by": by, "netting": netting}
    options |= {"engine": _engine(engine, assignments), "value": _value(value), "views": views}
    with progress("Pricing") as bar:
        result = call.workspace.sets.risk(
            id, portfolio, version=version, record=not dry_run, scheduler=scheduler, progress=bar, **options
        )
    return Shown(result)


@command("runs", "set runs")
def runs(call: Call) -> Shown:
    """List the newest risk run of each set on each portfolio."""
    return Shown(call.workspace.sets.runs())


@command("reweight", "set reweight ten-day views.yaml")
def reweight(
    call: Call,
    id: SetId,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Views, in YAML or JSON.")],
    version: VersionOption = None,
    scheduler: SchedulerOption = None,
) -> Shown:
    """Show what views would do to a set, and record nothing."""
    found = call.workspace.sets.get(id, version)
    with progress("Drawing") as bar:
        return Shown.about(
            found, call.workspace.sets.reweight(found, file, scheduler=scheduler, progress=bar)
        )


@command("tail", "set tail ten-day bad-fortnight --portfolio main --severity moderate")
def tail(
    call: Call,
    id: SetId,
    scenario_id: Annotated[str, typer.Argument(metavar="NEW_ID", help="The id of the new scenario.")],
    portfolio: PortfolioOption,
    pick: Annotated[
        str, typer.Option(metavar="shortfall|var|worst", help="The tail's mean, or a single draw.")
    ] = "shortfall",
    confidence: Confidence = 0.99,
    time: Time = None,
    engine: EngineOption = None,
    assignments: SetOption = None,
    views: ViewsOption = None,
    severity: Annotated[str | None, typer.Option(help="Submitting needs one.")] = None,
    note: NoteOption = "",
    base_version: Annotated[
        int, typer.Option(metavar="N", help="To add to a scenario: its newest version.")
    ] = 0,
    version: VersionOption = None,
    scheduler: SchedulerOption = None,
    dry_run: DryRunOption = False,
) -> None:
    """Save the tail of a portfolio's losses as a draft stress scenario."""
    workspace = call.workspace
    options: dict[str, Any] = {"confidence": confidence, "time": time, "engine": _engine(engine, assignments)}
    with progress("Pricing") as bar:
        result = workspace.sets.risk(
            id,
            portfolio,
            version=version,
            views=views,
            record=False,
            scheduler=scheduler,
            progress=bar,
            **options,
        )
    scenario = workspace.sets.tail(result, scenario_id, pick, severity=severity)
    scenarios = workspace.scenarios
    draft = (
        scenarios.preview(scenario) if dry_run else scenarios.save(scenario, note, base_version=base_version)
    )

    def show() -> None:
        say(f"{'Made' if dry_run else 'Saved'} {draft.status_line}.")
        say(f"{scenario.narrative.description}\n{scenario.narrative.sources}")
        notes((*result.notes, *draft.notes))

    call.report(draft.to_json(), show)


comment, comments = comment_commands("set", "ten-day")


submit, approve, reject, retire, inbox = review_commands("set", "ten-day", lambda ws: ws.sets)
