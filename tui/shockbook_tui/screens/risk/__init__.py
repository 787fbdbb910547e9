"""Where a portfolio's risk is, and what to do about it."""

from shockbook_tui.sections import Section

SECTION = Section("4", "Risk", "Concentrations, hedges, covariance and analogs", f"{__name__}.page:RiskPage")
