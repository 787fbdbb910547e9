"""`Workspace.recalibration`."""

from shockbook.desk import Facet


class Recalibration(Facet):
    """Moving approved scenarios to new data."""
