"""Errors that people are meant to read, and help with wording them."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from shockbook_store.errors import BadInput, Damaged, Refused, ShockbookError, StorageError

__all__ = [
    "BadInput",
    "Damaged",
    "MissingComponent",
    "MissingHorizon",
    "PluginError",
    "Refused",
    "ShockbookError",
    "StorageError",
    "WrongType",
    "bad_field",
    "by_reason",
    "listing",
    "suggestion",
    "within",
]


class PluginError(ShockbookError):
    """A plugin failed to load, raised, or returned nonsense."""


class MissingComponent(BadInput):
    """No installed plugin offers the component that was asked for."""


class MissingHorizon(BadInput):
    """The fix is in the scenario's own `horizon`, whichever of its parts asked for it."""


class WrongType(BadInput, TypeError):
    """An argument of a method is not of a type that it takes."""


def bad_field(path: str | tuple[str, ...], message: str) -> BadInput:
    """Bad input in one field of a file or form."""
    path = (path,) if isinstance(path, str) else path
    return BadInput(message, {path: message})


@contextmanager
def within(*path: str) -> Iterator[None]:
    """Say that bad input raised inside the block belongs to the field at `path`."""
    try:
        yield
    except BadInput as error:
        error.fields = {path + inner: text for inner, text in error.fields.items()} or {path: str(error)}
        raise


def listing(names: Iterable[object], most: int = 8) -> str:
    """`a, b, c and 12 more`."""
    texts = [str(name) for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that points from a wrong name to the right one."""
    by_case = {option.lower(): option for option in known}
    if close := difflib.get_close_matches(name.lower(), by_case, n=1):
        return f"Did you mean {by_case[close[0]]}?"
    return f"Choose from: {listing(sorted(by_case.values()), 12)}." if by_case else "There are none yet."


def by_reason(reasons: Mapping[str, str]) -> dict[str, list[str]]:
    """From each name's reason to each reason's names."""
    grouped: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        grouped.setdefault(reason, []).append(name)
    return grouped
