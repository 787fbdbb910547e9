"""What the market did: between two dates, in a named crisis, or at a percentile."""

from shockbook.extension.generator import Generator
from shockbook.risk.crises import Crises
from shockbook_plugins.generators.historical.method import historical
from shockbook_plugins.generators.historical.params import HistoricalParams

HISTORICAL = Generator(
    name="historical", version="1", params=HistoricalParams, run=historical, settings=(Crises,)
)
