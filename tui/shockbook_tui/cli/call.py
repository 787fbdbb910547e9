"""What every command shares: the workspace, the actor, `--json`, and errors with no traceback."""

import copy
import functools
import inspect
import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from shockbook import ShockbookError
from shockbook.display import plain
from shockbook.errors import BadInput
from shockbook_tui.cli.completion import completer
from shockbook_tui.cli.output import show

if TYPE_CHECKING:
    import pandas as pd

    from shockbook import Workspace
    from shockbook.governance.reviewable import Reviewable
    from shockbook.tables import Result, Table

WorkspaceOption = Annotated[
    str | None,
    typer.Option(
        "-w", "--workspace", metavar="PATH", help="A file or postgresql:// URL [SHOCKBOOK_WORKSPACE]."
    ),
]
ActorOption = Annotated[str | None, typer.Option("--as", metavar="NAME", help="Who acts [SHOCKBOOK_USER].")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]

ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE", help="Also write its tables: .xlsx or .html.")
]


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


@dataclass
class Shown:
    """What a command returns to have a result printed, as its tables or as its JSON."""

    result: "Result"
    lead: str = ""
    """A line before its headline."""
    tables: "Mapping[str, Table] | None" = None
    """In place of the result's own."""
    notes: Sequence[str] = ()
    """After its own."""
    keys: Mapping[str, Any] | None = None
    """More keys of its JSON."""
    data: Callable[[], Any] | None = None
    """In place of its JSON."""
    ok: bool = True

    @classmethod
    def about(cls, version: "Reviewable", result: "Result") -> "Shown":
        """Of a version that the result does not itself name."""
        return cls(result, version.status_line, keys=version.identity())

    @classmethod
    def frame(cls, frame: "pd.DataFrame", data: Callable[[Any], Any] = list, **options: Any) -> "Shown":
        """Data as it was imported. Its JSON is what `data` makes of the rows. `options` are its table's."""
        from shockbook.tables import Report, frame_table
        from shockbook.tables.details import records

        return cls(Report("", {"rows": frame_table("", frame, **options)}), data=lambda: data(records(frame)))

    def deliver(self, call: Call, path: Path | None) -> None:
        from shockbook.tables import Report

        result, data = self.result, None
        if path or not call.json:
            title, notes = f"{self.lead}\n{result.headline()}".strip(), (*result.footnotes(), *self.notes)
            whole = Report(title, result.tables() if self.tables is None else self.tables, notes)
        if path:
            whole.to_excel(path) if path.suffix.lower() == ".xlsx" else whole.to_html(path)
        if call.json:
            data = (self.data or result.to_json)()
        call.report({**data, **self.keys} if data and self.keys else data, lambda: show(whole), ok=self.ok)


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


@dataclass(frozen=True)
class Command:
    """A function whose first argument is a `Call`. One declared to return `Shown` gains `--report`."""

    name: str
    example: str
    function: Callable[..., Shown | None]

    @property
    def epilog(self) -> str:
        # \b keeps the example on one line.
        return f"\b\nExample: shockbook {self.example}"

    def callback(self) -> Callable[..., None]:
        """For typer, with `-w`, `--as` and `--json`."""

        def run(
            context: typer.Context,
            workspace: str | None,
            actor: str | None,
            as_json: bool,
            report: Path | None = None,
            **given: Any,
        ) -> None:
            outer = context.obj or Call()
            call = Call(workspace or outer.location, actor or outer.actor, as_json or outer.json)
            if context.invoked_subcommand:
                # This is what a group does when it is named alone.
                context.obj = call
                return
            with closing(call), friendly_errors():
                # First, so that nothing is recorded by a command that could not then write its report.
                if report and (report.suffix.lower() not in (".xlsx", ".html") or not report.parent.is_dir()):
                    raise BadInput(f"--report {report}: name a .xlsx or .html file in a folder that exists.")
                if shown := self.function(call, **given):
                    shown.deliver(call, report)

        keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
        signature = inspect.signature(self.function)
        parameters = [
            keyword("context", annotation=typer.Context),
            *(one.replace(kind=one.KEYWORD_ONLY) for one in list(signature.parameters.values())[1:]),
            *[keyword("report", annotation=ReportOption, default=None)]
            * (signature.return_annotation is Shown),
            keyword("as_json", annotation=JsonOption, default=False),
            keyword("workspace", annotation=WorkspaceOption, default=None),
            keyword("actor", annotation=ActorOption, default=None),
        ]
        parameters = [_completing(self.example, parameter) for parameter in parameters]
        run.__doc__ = self.function.__doc__
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        vars(run)["__signature__"] = inspect.Signature(parameters)
        return run


def command(name: str, example: str) -> Callable[[Callable[..., Shown | None]], Command]:
    return functools.partial(Command, name, example)
