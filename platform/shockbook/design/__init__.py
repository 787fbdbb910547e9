"""Sizing, ladders, crisis windows and groups of scenarios."""
