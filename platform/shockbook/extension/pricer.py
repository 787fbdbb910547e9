"""One portfolio under one engine, as a function of shocks."""

from shockbook.components.pricer import Pricer

__all__ = ["Pricer"]
