"""`Workspace.design`."""

from shockbook.desk import Facet


class Design(Facet):
    """Sizing, ladders, crisis windows and groups of scenarios."""
