"""Concentrations, hedges and event-safe portfolios."""
