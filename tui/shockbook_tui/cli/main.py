"""The entry point. Commands are found in `commands/`: a module is a command, and a package is a group."""

import importlib
import pkgutil
from types import ModuleType
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from shockbook_tui.cli import commands
from shockbook_tui.cli.call import ActorOption, Call, WorkspaceOption, friendly_errors

_STYLE: dict[str, Any] = {"rich_markup_mode": None, "pretty_exceptions_enable": False}


def _names(package: ModuleType) -> list[str]:
    return [found.name for found in pkgutil.iter_modules(package.__path__) if not found.name.startswith("_")]


class _OnDemand(TyperGroup):
    """Imports only the command that is run."""

    def list_commands(self, ctx: Any) -> list[str]:
        return [name.replace("_", "-") for name in _names(commands)]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = importlib.import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}")
        app = typer.Typer(
            name=cmd_name, help=module.__doc__, add_completion=False, no_args_is_help=True, **_STYLE
        )
        grouped = hasattr(module, "__path__")
        if grouped:
            app.callback()(lambda: None)
        parts = (
            [importlib.import_module(f"{module.__name__}.{name}") for name in _names(module)]
            if grouped
            else []
        )
        for part in parts or [module]:
            for function in vars(part).values():
                if hasattr(function, "command_name"):
                    app.command(function.command_name, epilog=function.command_epilog)(function)
        return typer.main.get_command(app)


app = typer.Typer(cls=_OnDemand, context_settings={"help_option_names": ["-h", "--help"]}, **_STYLE)


@app.callback(invoke_without_command=True)
def shockbook(
    context: typer.Context,
    workspace: WorkspaceOption = None,
    actor: ActorOption = None,
    version: Annotated[bool, typer.Option("--version", help="Print Shockbook's version.")] = False,
) -> None:
    """Design, approve and audit market stress scenarios. With no command, open the terminal UI."""
    context.obj = call = Call(workspace, actor)
    if version:
        from importlib.metadata import version as installed

        typer.echo(f"shockbook {installed('shockbook')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        with friendly_errors():
            from shockbook_tui.launch import launch

            launch(call.location, call.actor)


def main() -> None:
    app(prog_name="shockbook")
