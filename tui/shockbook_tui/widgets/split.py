"""Panes side by side where there is room, and otherwise one above another."""

from textual.containers import Container


class Split(Container):
    SCOPED_CSS = False
    DEFAULT_CSS = """
    Split { layout: horizontal; }
    Screen.-narrow Split { layout: vertical; }
    Split > * { width: 1fr; height: 1fr; }
    Screen.-wide Split > .main { width: 3fr; }
    Screen.-wide Split > .aside { width: 2fr; }
    Screen.-narrow Split > Sheet.aside { height: auto; max-height: 40%; }
    """
