from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shockbook import display
from shockbook.display import number
from shockbook.errors import listing
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.decision_text import show_resemblance
from shockbook_tui.cli.output import heading, notes, progress, say, table

if TYPE_CHECKING:
    from shockbook.analysis.decisions.concentrations import Concentration
    from shockbook.analysis.decisions.reconciliation import Reconciliation

NameArgument = Annotated[str, typer.Argument(metavar="NAME", help="The portfolio.")]
EngineOption = Annotated[str | None, typer.Option(metavar="NAME", help="The default is the portfolio's own.")]


@command("concentrations", "portfolio concentrations main --kind rates")
def concentrations(
    call: Call,
    name: NameArgument,
    kind: Annotated[str | None, typer.Option(help="rates, factor, name, sector, basis or gamma.")] = None,
    top: Annotated[int, typer.Option(metavar="N", help="How many to list.")] = 20,
    engine: EngineOption = None,
) -> None:
    """Rank a portfolio's bunched risks by what each loses in a standard move."""
    result = call.workspace.decisions.concentrations(name, kind=kind, top=top, engine=engine)

    def show() -> None:
        say(f"Concentrations of {name}: {len(result.rows):,} of {result.found:,}", bold=True)
        rows = ([one.key, one.title, _move(one), number(one.loss), f"{one.share:.1%}"] for one in result.rows)
        table(["Key", "Loses on", "Move", "Loss", "Share"], rows, right=["Move", "Loss", "Share"])
        say(f"They overlap, so the shares do not add up. A loss is material from {number(result.threshold)}.")
        notes(result.notes)

    call.report(result.to_json(), show)


@command("propose", "portfolio propose main factor:SPX -o draft.yaml")
def propose(
    call: Call,
    name: NameArgument,
    key: Annotated[
        str | None, typer.Argument(metavar="[KEY]", help="A concentration. The default is the largest.")
    ] = None,
    severity: Annotated[str, typer.Option(help="mild, moderate, severe or extreme.")] = "severe",
    id: Annotated[str | None, typer.Option(help="The draft's id.")] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write the draft.")
    ] = None,
    engine: EngineOption = None,
) -> None:
    """Draft a scenario aimed at one concentration, and say what it most resembles. Nothing is recorded."""
    result = call.workspace.decisions.propose(name, key, severity=severity, id=id, engine=engine)
    if output:
        result.write(output)

    def show() -> None:
        from shockbook.files.documents import yaml_text

        say(f"A draft aimed at {result.concentration.key}", bold=True)
        say(yaml_text(result.version.scenario.to_json()))
        say(f"The concentration loses {number(result.target_loss)}.")
        say(f"The P&L of {name} as a whole is {number(result.total, signed=True)}.")
        show_resemblance(result.resemblance)
        notes(result.notes)
        if output:
            say(f"Wrote {output}. Add its story, then run `shockbook scenario save {output}`.")

    call.report(result.to_json(), show)


@command("reconcile", "portfolio reconcile main")
def reconcile(
    call: Call,
    name: NameArgument,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if anything is found.")] = False,
    engine: EngineOption = None,
) -> None:
    """Which material risks no approved scenario stresses, and which losses do not fit their severity."""
    with progress("Pricing the approved scenarios") as advance:
        result = call.workspace.decisions.reconcile(name, engine=engine, progress=advance)
    call.report(result.to_json(), lambda: _show_reconciliation(result), ok=result.ok or not check)


def _show_reconciliation(result: "Reconciliation") -> None:
    say(
        f"{result.portfolio}: {len(result.unstressed):,} of {len(result.risks):,} material risks are not "
        f"stressed, and {len(result.misfits):,} of {len(result.fits):,} losses do not fit their label",
        bold=True,
    )
    headers = ["Key", "Loses on", "Standard loss", "Worst scenario", "Loss in it"]
    for title, stressed in (("Not stressed", False), ("Stressed", True)):
        rows = [
            [
                risk.concentration.key,
                risk.concentration.title,
                number(risk.concentration.loss),
                risk.worst or "none",
                number(risk.losses[risk.worst]) if risk.worst else "",
            ]
            for risk in result.risks
            if risk.stressed == stressed
        ]
        if rows:
            heading(title)
            table(headers, rows, right=["Standard loss", "Loss in it"])
    if result.unstressed:
        say(f"Draft a scenario for one with `shockbook portfolio propose {result.portfolio} KEY`.")
    if result.fits:
        heading("Loss against severity")
        fits = (
            [
                fit.id,
                fit.severity,
                fit.horizon,
                number(fit.loss),
                ""
                if fit.low is None
                else number(fit.low) + (" or more" if fit.high is None else f" to {number(fit.high)}"),
                fit.verdict + (", and aimed elsewhere" if fit.aimed_elsewhere else ""),
                "" if fit.verdict == "unknown" else fit.suggests or "under mild",
                listing(fit.unshocked, 4),
            ]
            for fit in result.fits
        )
        table(
            ["Scenario", "Label", "Horizon", "Loss", "Band", "Verdict", "Looks", "Unshocked"],
            fits,
            right=["Loss"],
        )
    notes(result.notes)


def _move(one: "Concentration") -> str:
    return display.shock(one.moves[0], one.units[0]) if len(one.moves) == 1 else f"{len(one.moves):,} legs"
