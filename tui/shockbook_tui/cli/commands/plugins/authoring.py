import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, command


@command("new", "plugins new house-view --kind generator")
def new(
    call: Call,
    name: Annotated[str, typer.Argument(metavar="NAME", help="Names the plugin and its component.")],
    kind: Annotated[
        str,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="generator, propagator, engine, estimator, validator, reader, exporter, preprocessor, "
            "transformation, model, codependence, sampler or reweighter.",
        ),
    ],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FOLDER", help="The default is ./NAME.")
    ] = None,
) -> None:
    """Write a plugin's package, with a working component and its tests."""
    from shockbook.testing.scaffold.new_plugin import new_plugin

    made = new_plugin(name, kind, output)
    python = shlex.quote(sys.executable)
    lines = [
        f"Wrote the {made.kind} {made.component}:",
        *(f"  {made.folder / path}" for path in made.files),
        "Install it beside Shockbook, test it, and look at it:",
        f"  cd {shlex.quote(str(made.folder))}",
        f"  {python} -m pip install -e '.[test]'",
        f"  {python} -m pytest",
        f"  shockbook plugins show {made.component}",
    ]
    call.report(made.to_json(), "\n".join(lines))
