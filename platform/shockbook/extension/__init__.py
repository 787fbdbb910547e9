"""What a plugin is written against. Each kind of component has its own module here."""

import pluggy

hookimpl = pluggy.HookimplMarker("shockbook")

__all__ = ["hookimpl"]
