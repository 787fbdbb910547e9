"""Concentrations, coverage, hedges and event-safe portfolios."""
