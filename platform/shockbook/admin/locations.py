"""What can be told of a workspace's location without opening it."""

import os

from shockbook_store.locations import is_url


def is_vacant(location: str) -> bool:
    """Whether it is a path with nothing there. Only opening a URL shows what is behind it."""
    return not is_url(location) and not os.path.lexists(location)
