"""Factors, history, drivers and portfolios, and importing them."""

from shockbook_tui.sections import Section

SECTION = Section(
    "6", "Data", "Factors, history, drivers and portfolios, and importing them", f"{__name__}.page:DataPage"
)
