"""The entry point. Each module or package in `commands/` is a command, or a group of them."""

import atexit
import difflib
import gc
import importlib
import pkgutil
import re
from types import ModuleType
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from shockbook import __version__
from shockbook_tui.cli import commands
from shockbook_tui.cli.call import ActorOption, Call, Command, WorkspaceOption, friendly_errors

_STYLE: dict[str, Any] = {"rich_markup_mode": None, "pretty_exceptions_enable": False}
_SECTIONS = {
    "The main job": "stress demo init user factors history drivers portfolio "
    "scenario pnl run simulate recalibrate audit",
    "Design": "template crisis analogs group covariance backtest formats",
    "Results": "matrix ladder explain set decision external",
    "Review and upkeep": "review due policy settings proxy key backup admin plugins",
}
_EPILOG = "Run `shockbook COMMAND --help` for a command's options.\n\n\b\nExample: shockbook demo"


def _names(package: ModuleType) -> list[str]:
    return [found.name for found in pkgutil.iter_modules(package.__path__) if not found.name.startswith("_")]


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"{commands.__name__}.{name.replace('-', '_')}")


def _commands_in(module: ModuleType) -> list[Command]:
    return [one for one in vars(module).values() if isinstance(one, Command)]


def _help(name: str) -> str:
    module = _module(name)
    own = (one.function for one in _commands_in(module) if one.name == name)
    return next(own, module).__doc__ or ""


def summary(name: str) -> str:
    """The first sentence of a command's help."""
    text = " ".join(_help(name).partition("\n\n")[0].split())
    return re.split(r"(?<=\.) (?=[A-Z-])", text)[0]


def sections() -> dict[str, list[str]]:
    """Every command, under its heading."""
    rest = dict.fromkeys(name.replace("_", "-") for name in _names(commands))
    placed = {title: [name for name in names.split() if name in rest] for title, names in _SECTIONS.items()}
    others = [name for name in rest if not any(name in names for names in placed.values())]
    return placed | ({"Other commands": others} if others else {})


def _build(name: str, next_word: str = "") -> Any:
    """A command or a group. If `next_word` is one of a group's commands, the others are not built."""
    module = _module(name)
    parts = (
        [_module(f"{name}.{part}") for part in _names(module)] if hasattr(module, "__path__") else [module]
    )
    found = {one.name: one for part in parts for one in _commands_in(part)}
    own = found.pop(name, None)
    app = typer.Typer(name=name, help=_help(name), add_completion=False, no_args_is_help=not own, **_STYLE)
    if own is None:
        app.callback()(lambda: None)
    elif found:
        # A command of the group's own name is what the group does when it is named alone.
        app.callback(invoke_without_command=True, epilog=own.epilog)(own.callback())
    else:
        found = {name: own}
    for one in [found[next_word]] if next_word in found else found.values():
        app.command(one.name, epilog=one.epilog)(one.callback())
    return typer.main.get_command(app)


class _OnDemand(TyperGroup):
    """Imports only the command that is run."""

    def list_commands(self, ctx: Any) -> list[str]:
        return [name for names in sections().values() for name in names]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return _build(cmd_name) if cmd_name in self.list_commands(ctx) else None

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, known = args[0], self.list_commands(ctx)
        if name in known:
            return name, _build(*args[:2]), args[1:]
        if not ctx.resilient_parsing and not name.startswith("-"):
            close = difflib.get_close_matches(name, known, n=1)
            ctx.fail(f"No such command {name!r}." + "".join(f" Did you mean {one}?" for one in close))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for title, names in sections().items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summary(name)) for name in names])


app = typer.Typer(
    cls=_OnDemand, epilog=_EPILOG, context_settings={"help_option_names": ["-h", "--help"]}, **_STYLE
)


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
        typer.echo(f"shockbook {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        with friendly_errors():
            from shockbook_tui.launch import launch

            launch(call.location, call.actor)


def main() -> None:
    # Imports and widgets make many long-lived objects, so collecting often, or at exit, only costs time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    app(prog_name="shockbook")
