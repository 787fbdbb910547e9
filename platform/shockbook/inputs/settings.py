"""`Workspace.settings`."""

from shockbook.desk import Facet


class FirmSettings(Facet):
    """The multipliers, bands and thresholds that a firm edits."""
