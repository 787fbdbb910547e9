"""What the commands for scenario sets share: their options, and a set as text."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from shockbook import display
from shockbook_tui.cli import version_text
from shockbook_tui.cli.output import heading, notes, say, table

if TYPE_CHECKING:
    from shockbook.sets.description import Description
    from shockbook.sets.pooling import Pooling
    from shockbook.sets.version import SetVersion

SetId = Annotated[str, typer.Argument(metavar="ID", help="The set's id.")]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler, or on `local` processes.")
]
ViewsOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Views to reweight the draws by.")]
_MOST_ROWS = 40


def standing(version: "SetVersion") -> str:
    """Worded as for a scenario, whose status fields a set shares."""
    return version_text.standing(cast(Any, version))


def show_description(description: "Description") -> None:
    for section in description.sections:
        heading(section.title)
        say("\n".join(section.lines))


def show_set(version: "SetVersion", description: "Description") -> None:
    show_description(description)
    heading(f"Shocks at {version.times[-1]}" + (", before the views" if version.pooling else ""))
    rows = (
        [
            id,
            *(display.shock(value, unit) for value in (mean, least, most)),
            display.shock(sd, unit).lstrip("+"),
        ]
        for id, unit, mean, sd, least, most in version.table().head(_MOST_ROWS).itertuples(index=False)
    )
    table(["Factor", "Mean", "Min", "Max", "Sd"], rows, right=["Mean", "Min", "Max", "Sd"])
    if len(version.ids) > _MOST_ROWS:
        say(f"and {len(version.ids) - _MOST_ROWS:,} more, which --json lists.")
    show_pooling(version.pooling)
    notes(version.outcome.notes)


def show_pooling(pooling: "Pooling | None") -> None:
    if pooling:
        heading(f"Views: {pooling.effective_draws:,.0f} effective draws of {pooling.draws:,}")
        rows = (
            [view.name, *(f"{round(value, 9) + 0.0:.4g}{view.unit}" for value in (view.before, view.after))]
            for view in pooling.views
        )
        table(["View", "Before", "After"], rows, right=["Before", "After"])
