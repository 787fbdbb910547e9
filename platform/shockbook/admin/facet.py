"""`Workspace.admin`."""

from shockbook.desk import Facet


class Admin(Facet):
    """Backups, moves between databases and the read table."""
