"""What the shell offers for an argument: ids and names from the workspace, and installed components."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from shockbook import Workspace

Completer = Callable[[typer.Context, str], list[str]]


def _offering(names: Callable[[typer.Context], Iterable[str]]) -> Completer:
    def complete(context: typer.Context, incomplete: str) -> list[str]:
        try:
            return sorted({name for name in names(context) if name.startswith(incomplete)})
        except Exception:
            # A message would land in the middle of the line being typed. The command itself will give it.
            return []

    return complete


def _from_workspace(names: Callable[["Workspace"], Iterable[str]]) -> Completer:
    def read(context: Any) -> list[str]:
        from shockbook import Workspace

        while not context.params.get("workspace") and context.parent:
            context = context.parent
        with Workspace(context.params.get("workspace")) as workspace:
            return list(names(workspace))

    return _offering(read)


def _components(kind: str | None) -> Completer:
    def names(_: typer.Context) -> list[str]:
        from shockbook import Registry

        return [offer.component.name for offer in Registry().offers(kind)]

    return _offering(names)


def _kinds(_: typer.Context) -> Iterable[str]:
    from shockbook.components.hooks import HOOK_OF_KIND

    return HOOK_OF_KIND


_SCENARIOS = _from_workspace(lambda workspace: (one.id for one in workspace.scenarios.list()))
_SETS = _from_workspace(lambda workspace: (one.id for one in workspace.sets.list()))
_PORTFOLIOS = _from_workspace(lambda workspace: (one.name for one in workspace.market.portfolios()))

# By the start of the command and the parameter's name. The first that fits holds.
_COMPLETERS: tuple[tuple[tuple[str, ...], tuple[str, ...], Completer], ...] = (
    (("set ",), ("id",), _SETS),
    (("scenario ", "pnl", "explain", "review", "external "), ("id",), _SCENARIOS),
    (("",), ("scenario", "scenarios"), _SCENARIOS),
    (("",), ("portfolio", "portfolios"), _PORTFOLIOS),
    (("portfolio ",), ("name",), _PORTFOLIOS),
    (("",), ("actor",), _from_workspace(lambda workspace: workspace.people.with_keys_here())),
    (("",), ("engine",), _components("engine")),
    (("scenario export",), ("format",), _components("exporter")),
    (("plugins show",), ("name",), _components(None)),
    (("plugins ",), ("kind",), _offering(_kinds)),
)


def completer(command: str, parameter: str) -> Completer | None:
    """For a parameter, by its name in Python, of a command such as `scenario show`."""
    fitting = (one for starts, names, one in _COMPLETERS if parameter in names and command.startswith(starts))
    return next(fitting, None)
