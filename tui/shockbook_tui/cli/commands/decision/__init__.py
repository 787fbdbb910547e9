"""Event-safe portfolios and hedges."""
