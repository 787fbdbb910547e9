"""Nagpal (2017), "Designing stress scenarios for portfolios": a portfolio's own 1-in-N-year scenario."""

from shockbook.extension.generator import Generator
from shockbook_plugins.generators.nagpal.method import nagpal
from shockbook_plugins.generators.nagpal.params import NagpalParams

NAGPAL = Generator(name="nagpal", version="1", params=NagpalParams, run=nagpal)
