from typing import Annotated

import typer

from shockbook import BadInput
from shockbook.display import words
from shockbook_tui.cli.assignments import leaves, read_assignments
from shockbook_tui.cli.call import Call, NoteOption, command
from shockbook_tui.cli.output import heading, notes, say, table


def _report(call: Call) -> None:
    people = call.workspace.people
    team, unstaffed = people.team(), people.unstaffed_stages()
    policy = team.policy.model_dump(mode="json")

    def show() -> None:
        say("Stages of review", bold=True)
        rows = [[stage.status, stage.role, ", ".join(team.holding(stage.role))] for stage in team.stages]
        table(["Stage", "Role", "Held by"], rows)
        notes(
            f"The {words(stage.status)} cannot be signed until one more member has the role {stage.role}."
            for stage in unstaffed
        )
        heading("Automatic changes")
        fields = type(team.policy).model_fields
        table(
            ["Name", "Value", "Meaning"],
            [
                [*row, fields[name].description]
                for name, value in policy.items()
                for row in leaves(name, value)
            ],
        )

    stages = [{**stage.model_dump(), "staffed": stage not in unstaffed} for stage in team.stages]
    call.report({"stages": stages, **policy}, show)


@command("show", "policy show")
def show_policy(call: Call) -> None:
    """Show the stages of review and the thresholds."""
    _report(call)


@command("set", "policy set shock_drift=0.05 -m 'Risk committee, March'")
def set_policy(
    call: Call, changes: Annotated[list[str], typer.Argument(metavar="NAME=VALUE...")], note: NoteOption = ""
) -> None:
    """Change thresholds for automatic changes. It needs the role admin or risk."""
    call.workspace.people.set_policy(read_assignments(changes), note)
    _report(call)


@command("stages", "policy stages model_review=quant risk_review=risk")
def stages(
    call: Call, given: Annotated[list[str], typer.Argument(metavar="STAGE=ROLE...")], note: NoteOption = ""
) -> None:
    """As an admin, set the reviews that later submissions go through, in order."""
    pairs = [text.partition("=") for text in given]
    if lacking := [stage for stage, _, role in pairs if not role]:
        raise BadInput(f"{lacking[0]} has no role. Write it like {lacking[0]}=quant.")
    call.workspace.people.set_stages([(stage, role.lower()) for stage, _, role in pairs], note)
    _report(call)
