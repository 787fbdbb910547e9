"""Shocks chosen by judgement."""

from shockbook.extension.generator import Generator
from shockbook_plugins.generators.hypothetical.method import hypothetical
from shockbook_plugins.generators.hypothetical.params import HypotheticalParams

HYPOTHETICAL = Generator(name="hypothetical", version="1", params=HypotheticalParams, run=hypothetical)
