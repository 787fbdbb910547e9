"""`Workspace.drivers`."""

from shockbook.desk import Facet


class Drivers(Facet):
    """Calibrating betas, and explaining a driver's shock."""
