"""`Workspace.decisions`."""

from shockbook.desk import Facet


class Decisions(Facet):
    """Concentrations, coverage, hedges and event-safe portfolios."""
