"""Portfolios to price."""
