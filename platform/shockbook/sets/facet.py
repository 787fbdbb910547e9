"""`Workspace.sets`."""

from shockbook.desk import Facet


class Sets(Facet):
    """Statistical scenario sets."""
