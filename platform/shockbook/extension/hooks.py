"""The hook specifications. A plugin implements any of them, marked with `shockbook.hookimpl`."""

from shockbook.components.hooks import HOOK_OF_KIND
from shockbook_store.events import StoredEvent

__all__ = ["HOOK_OF_KIND", "StoredEvent"]
