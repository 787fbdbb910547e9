"""Generators: from parameters to factor shocks."""

from shockbook.components.generator import Generated, Generator

__all__ = ["Generated", "Generator"]
