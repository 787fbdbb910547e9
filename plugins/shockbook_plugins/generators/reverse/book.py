"""A portfolio's P&L in the factors that the search may move."""

from collections.abc import Collection

import numpy as np

from shockbook.extension.engine import Quadratic
from shockbook.extension.pricer import Pricer
from shockbook.market import Floats


class Book:
    def __init__(self, pricer: Pricer, unshocked: Collection[str]) -> None:
        self.pricer, self.name = pricer, pricer.portfolio.name
        self._free = [at for at, id in enumerate(pricer.factors) if id not in unshocked]
        self.factors = tuple(pricer.factors[at] for at in self._free)
        whole, free = pricer.quadratic, self._free
        self.quadratic = whole and Quadratic(self.factors, whole.delta[free], whole.gamma[free][:, free])

    def totals(self, shocks: Floats) -> Floats:
        """For each row of shocks to `factors`."""
        values = np.zeros((len(shocks), len(self.pricer.factors)))
        values[:, self._free] = shocks
        return self.pricer.totals(values)
