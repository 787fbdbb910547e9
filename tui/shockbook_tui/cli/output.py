"""Plain text for people. Nothing is read as markup."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import TYPE_CHECKING

import typer

from shockbook.display import plain

if TYPE_CHECKING:
    from shockbook.model import Progress
    from shockbook.tables import Result


def say(text: object = "", *, bold: bool = False) -> None:
    typer.secho(plain(text), bold=bold or None)


def heading(text: str) -> None:
    say()
    say(text, bold=True)


def notes(lines: Iterable[str]) -> None:
    for line in lines:
        say(f"Note: {line}")


@contextmanager
def progress(label: str) -> Iterator["Progress"]:
    """A bar on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def show(result: "Result") -> None:
    from shockbook.tables.text import lines_of

    lines = lines_of(result.headline(), result.tables().values(), result.footnotes(), "--json has them all")
    for bold, run in groupby(lines, key=lambda line: line[1]):
        say("\n".join(text for text, _ in run), bold=bold)
