"""Volatilities and correlations."""
