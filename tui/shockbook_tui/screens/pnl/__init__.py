"""Losses across the library."""

from shockbook_tui.sections import Section

SECTION = Section(
    "3", "P&L", "Every scenario on every portfolio, groups and ladders", f"{__name__}.page:PnlPage"
)
