"""Reverse stress tests: from a loss to the market move behind it (Ruban and Melas 2010, section 2.2)."""

from shockbook_plugins.generators.reverse.method import REVERSE

__all__ = ["REVERSE"]
