"""Importing factors, drivers, history, portfolios and settings, and reading them back as they were pinned."""
