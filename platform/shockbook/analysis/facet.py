"""`Workspace.analysis`."""

from shockbook.desk import Facet


class Analysis(Facet):
    """Covariance, plausibility and the backtest."""
