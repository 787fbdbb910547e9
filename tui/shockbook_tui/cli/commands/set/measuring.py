from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shockbook import BadInput, display
from shockbook_tui.cli import version_text
from shockbook_tui.cli.call import Call, DryRunOption, NoteOption, VersionOption, command
from shockbook_tui.cli.output import heading, notes, progress, say, table
from shockbook_tui.cli.parameters import SetOption, parameters
from shockbook_tui.cli.set_text import SchedulerOption, SetId, ViewsOption, show_pooling, standing

if TYPE_CHECKING:
    from shockbook.sets.report import SetRisk

Portfolio = Annotated[str, typer.Option(metavar="NAME", help="The portfolio to price.")]
Confidence = Annotated[float, typer.Option(metavar="LEVEL", help="Such as 0.975.")]
Time = Annotated[
    str | None, typer.Option(metavar="HORIZON", help="One of the set's. The default is the last.")
]
Engine = Annotated[str | None, typer.Option(metavar="NAME", help="The default suits the portfolio.")]
_MOST_ROWS = 30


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
    portfolio: Portfolio,
    confidence: Confidence = 0.99,
    time: Time = None,
    by: Annotated[str, typer.Option(metavar="COLUMN", help="Group contributions by this.")] = "position",
    engine: Engine = None,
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
) -> None:
    """Measure and record VaR, expected shortfall and exposure. VaR and shortfall are positive losses."""
    options: dict[str, Any] = {"confidence": confidence, "time": time, "by": by, "netting": netting}
    options |= {"engine": _engine(engine, assignments), "value": _value(value), "views": views}
    with progress("Pricing") as bar:
        result = call.workspace.sets.risk(
            id, portfolio, version=version, record=not dry_run, scheduler=scheduler, progress=bar, **options
        )
    call.report(result.to_json(), lambda: _show_risk(result))


def _show_risk(result: "SetRisk") -> None:
    figures, request, number = result.figures, result.request, display.number
    say(standing(result.version))
    heading(f"{request.portfolio} over {figures.time} at {100 * request.confidence:g}%, by {result.engine}")
    measures = [
        ["VaR", number(figures.var), number(figures.var_error)],
        ["Expected shortfall", number(figures.expected_shortfall), number(figures.expected_shortfall_error)],
        [f"Worst of {figures.draws:,} draws", number(figures.worst), ""],
    ]
    table(["Measure", "Loss", "Standard error"], measures, right=["Loss", "Standard error"])
    heading("Contributions")
    parts = result.contributions
    rows = [
        [key, number(var), number(tail)] for key, var, tail in parts.head(_MOST_ROWS).itertuples(index=False)
    ]
    if len(rest := parts.iloc[_MOST_ROWS:]):
        rows.append(
            [f"{len(rest):,} more", number(rest["var"].sum()), number(rest["expected_shortfall"].sum())]
        )
    table([request.by, "VaR", "Shortfall"], rows, right=["VaR", "Shortfall"])
    if len(figures.profile) > 1 or request.netting or request.value:
        heading("Through time")
        headers = ["Mean P&L", "VaR", "Shortfall", "Expected exposure", "Potential exposure"]
        keys = ("mean", "var", "expected_shortfall", "expected_exposure", "potential_exposure")
        lines = ([one.time, *(number(getattr(one, key)) for key in keys)] for one in figures.profile)
        table(["Time", *headers], lines, right=headers)
        say(f"Expected positive exposure: {number(figures.expected_positive_exposure)}")
    show_pooling(result.pooling)
    notes(result.notes)


@command("runs", "set runs")
def runs(call: Call) -> None:
    """List the newest risk run of each set on each portfolio."""
    found = call.workspace.sets.runs()
    rows = (
        [
            one.id,
            one.version,
            one.portfolio,
            one.time,
            f"{100 * one.confidence:g}%",
            *map(display.number, (one.var, one.expected_shortfall)),
        ]
        for one in found
    )
    headers = ["Set", "Version", "Portfolio", "Time", "Confidence", "VaR", "Shortfall"]
    call.report(
        [one.model_dump(mode="json") for one in found], lambda: table(headers, rows, right=headers[4:])
    )


@command("reweight", "set reweight ten-day views.yaml")
def reweight(
    call: Call,
    id: SetId,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Views, in YAML or JSON.")],
    version: VersionOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Show what views would do to a set, and record nothing."""
    found = call.workspace.sets.get(id, version)
    with progress("Drawing") as bar:
        pooling = call.workspace.sets.reweight(found, file, scheduler=scheduler, progress=bar).pooling

    def show() -> None:
        say(standing(found))
        show_pooling(pooling)
        notes(filter(None, [pooling.warning]))

    call.report({**found.identity(), **pooling.model_dump(mode="json")}, show)


@command("tail", "set tail ten-day bad-fortnight --portfolio main --severity moderate")
def tail(
    call: Call,
    id: SetId,
    scenario_id: Annotated[str, typer.Argument(metavar="NEW_ID", help="The id of the new scenario.")],
    portfolio: Portfolio,
    pick: Annotated[
        str, typer.Option(metavar="shortfall|var|worst", help="The tail's mean, or a single draw.")
    ] = "shortfall",
    confidence: Confidence = 0.99,
    time: Time = None,
    engine: Engine = None,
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
        say(f"{'Made' if dry_run else 'Saved'} {version_text.standing(draft)}.")
        say(f"{scenario.narrative.description}\n{scenario.narrative.sources}")
        notes((*result.notes, *draft.notes))

    call.report(draft.to_json(), show)
