"""Where a workspace is, and what can be told of that without opening it."""

import os
from pathlib import Path

from shockbook_store.locations import is_url, label_of

__all__ = ["default_location", "is_vacant", "label_of"]


def is_vacant(location: str) -> bool:
    """Whether it is a path with nothing there. Only opening a URL shows what is behind it."""
    return not is_url(location) and not os.path.lexists(location)


def default_location(given: str | Path | None = None) -> str:
    return os.fspath(given or os.environ.get("SHOCKBOOK_WORKSPACE") or "shockbook.db")
