"""Plain text for people. Nothing is read as markup, and no number is ever cut to fit."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from shockbook.display import plain

if TYPE_CHECKING:
    from shockbook.model import Progress


def say(text: object = "", *, bold: bool = False) -> None:
    typer.secho(plain(text), bold=bold or None)


def heading(text: str) -> None:
    say()
    say(text, bold=True)


def notes(lines: Iterable[str]) -> None:
    for line in lines:
        say(f"Note: {line}")


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, right: Collection[str] = ()) -> None:
    """Aligned columns. `right` names the headers of those that hold numbers."""
    from rich.cells import cell_len

    cells = [list(headers)] + [
        ["" if cell is None else " ".join(plain(cell).split()) for cell in row] for row in rows
    ]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def line(row: list[str]) -> str:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        parts = zip(headers, row, gaps, strict=True)
        return "  ".join(
            gap + cell if header in right else cell + gap for header, cell, gap in parts
        ).rstrip()

    say(line(cells[0]), bold=True)
    if len(cells) > 1:
        say("\n".join(map(line, cells[1:])))


@contextmanager
def progress(label: str) -> Iterator["Progress"]:
    """A bar on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
