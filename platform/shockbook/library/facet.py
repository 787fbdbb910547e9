"""`Workspace.library`."""

from shockbook.desk import Facet


class Library(Facet):
    """Search, templates, clones and comments."""
