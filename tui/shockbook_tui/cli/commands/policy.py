"""The stages of review, and the thresholds for automatic changes."""

from typing import Annotated

import typer

from shockbook import BadInput
from shockbook.display import words
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.options import (
    NoteOption,
)
from shockbook_tui.cli.parameters import read_assignments


def _policy(call: Call) -> Shown:
    team, unstaffed = call.workspace.people.team(), call.workspace.people.unstaffed_stages()
    notes = [
        f"The {words(stage.status)} cannot be signed until one more member has the role {stage.role}."
        for stage in unstaffed
    ]
    stages = [{**stage.model_dump(), "staffed": stage not in unstaffed} for stage in team.stages]
    tables = {name: table for name, table in team.tables().items() if name != "members"}
    return Shown(team, tables=tables, notes=notes, data=lambda: {"stages": stages, **team.policy.to_json()})


@command("show", "policy show")
def show_policy(call: Call) -> Shown:
    """Show the stages of review and the thresholds."""
    return _policy(call)


@command("set", "policy set shock_drift=0.05 -m 'Risk committee, March'")
def set_policy(
    call: Call, changes: Annotated[list[str], typer.Argument(metavar="NAME=VALUE...")], note: NoteOption = ""
) -> Shown:
    """Change thresholds for automatic changes. It needs the role admin or risk."""
    call.workspace.people.set_policy(read_assignments(changes), note)
    return _policy(call)


@command("stages", "policy stages model_review=quant risk_review=risk")
def stages(
    call: Call, given: Annotated[list[str], typer.Argument(metavar="STAGE=ROLE...")], note: NoteOption = ""
) -> Shown:
    """As an admin, set the reviews that later submissions go through, in order."""
    pairs = [text.partition("=") for text in given]
    if lacking := [stage for stage, _, role in pairs if not role]:
        raise BadInput(f"{lacking[0]} has no role. Write it like {lacking[0]}=quant.")
    call.workspace.people.set_stages([(stage, role.lower()) for stage, _, role in pairs], note)
    return _policy(call)
