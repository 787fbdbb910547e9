"""The errors that people are meant to read. They live in the lowest package so that all can raise them."""

from collections.abc import Mapping


class ShockbookError(Exception):
    """Something went wrong, nothing was written, and the message says what to do."""

    exit_status = 2


class BadInput(ShockbookError):
    """A file, option or parameter is wrong.

    `fields` maps the path of each field at fault, such as `("params", "start")`, to its own message,
    so that a form can show it beside the field and a file reader can name the line.
    """

    def __init__(self, message: str, fields: Mapping[tuple[str, ...], str] | None = None) -> None:
        super().__init__(message)
        self.fields = dict(fields or {})


class Refused(ShockbookError):
    """The request is well formed, but a rule forbids it."""

    exit_status = 1


class StorageError(ShockbookError):
    """The database could not be read or written."""

    exit_status = 1


class Damaged(StorageError):
    """What the database holds is not what was recorded."""


class TooNew(StorageError):
    """A later release recorded something that this one cannot read."""


class Uncertain(StorageError):
    """The database failed while committing, so the change may or may not have been recorded."""
