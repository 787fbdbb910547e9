"""What every command shares: the workspace, the actor, `--json`, and errors with no traceback."""

import copy
import functools
import inspect
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from shockbook import ShockbookError
from shockbook.display import plain
from shockbook_tui.cli.completion import completer

if TYPE_CHECKING:
    from shockbook import Workspace

WorkspaceOption = Annotated[
    str | None,
    typer.Option(
        "-w", "--workspace", metavar="PATH", help="A file or postgresql:// URL [SHOCKBOOK_WORKSPACE]."
    ),
]
ActorOption = Annotated[str | None, typer.Option("--as", metavar="NAME", help="Who acts [SHOCKBOOK_USER].")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
IdArgument = Annotated[str, typer.Argument(metavar="ID", help="The scenario's id.")]
VersionOption = Annotated[
    str | None,
    typer.Option("--version", metavar="N", help="A number, or `approved`. The default is the newest."),
]
NoteOption = Annotated[str, typer.Option("-m", "--message", metavar="NOTE", help="A note for the log.")]
DryRunOption = Annotated[bool, typer.Option("--dry-run", help="Report, and record nothing.")]


@dataclass
class Call:
    """One run of a command."""

    location: str | None = None
    actor: str | None = None
    json: bool = False

    @functools.cached_property
    def workspace(self) -> "Workspace":
        from shockbook import Workspace

        return Workspace(self.location, user=self.actor)

    def report(self, data: Any, show: Callable[[], None] | str, *, ok: bool = True) -> None:
        """Print `data` as JSON or else call `show`, which may be just a line. Exits with 1 unless `ok`."""
        if self.json:
            typer.echo(json.dumps(data, indent=2, allow_nan=False))
        elif isinstance(show, str):
            typer.echo(plain(show))
        else:
            show()
        if not ok:
            raise typer.Exit(1)

    def close(self) -> None:
        if "workspace" in vars(self):
            self.workspace.close()


@contextmanager
def friendly_errors() -> Iterator[None]:
    try:
        yield
    except ShockbookError as error:
        typer.echo(f"Error: {plain(error)}", err=True)
        raise typer.Exit(error.exit_status) from None
    except (typer.Exit, typer.Abort, typer.TyperException, BrokenPipeError):
        raise
    except Exception as error:
        if os.environ.get("SHOCKBOOK_DEBUG"):
            raise
        typer.echo(
            f"Error: Shockbook itself failed with {type(error).__name__}: {plain(error)}\n"
            "Run it again with SHOCKBOOK_DEBUG=1 for the traceback, and report it.",
            err=True,
        )
        raise typer.Exit(1) from None


def _completing(example: str, parameter: inspect.Parameter) -> inspect.Parameter:
    """The parameter with its shell completion, if it has any. An example starts with its command."""
    complete, annotated = completer(example, parameter.name), get_args(parameter.annotation)
    if complete is None or not hasattr(parameter.annotation, "__metadata__"):
        return parameter
    # A copy, since commands share their options.
    option = copy.copy(annotated[-1])
    option.autocompletion = option.autocompletion or complete
    return parameter.replace(annotation=Annotated[annotated[0], option])


def command(name: str, example: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Make a command of a function whose first argument is a `Call`. It gains `-w`, `--as` and `--json`."""

    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        def run(
            context: typer.Context, workspace: str | None, actor: str | None, as_json: bool, **given: Any
        ) -> None:
            outer = context.obj or Call()
            call = Call(workspace or outer.location, actor or outer.actor, as_json or outer.json)
            if context.invoked_subcommand:
                # This is what a group does when it is named alone.
                context.obj = call
                return
            try:
                with friendly_errors():
                    function(call, **given)
            finally:
                call.close()

        keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
        own = list(inspect.signature(function).parameters.values())[1:]
        parameters = [
            keyword("context", annotation=typer.Context),
            *(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in own),
            keyword("as_json", annotation=JsonOption, default=False),
            keyword("workspace", annotation=WorkspaceOption, default=None),
            keyword("actor", annotation=ActorOption, default=None),
        ]
        parameters = [_completing(example, parameter) for parameter in parameters]
        run.__doc__ = function.__doc__
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        vars(run).update(
            __signature__=inspect.Signature(parameters),
            command_name=name,
            # \b keeps the example on one line.
            command_epilog=f"\b\nExample: shockbook {example}",
        )
        return run

    return decorate
