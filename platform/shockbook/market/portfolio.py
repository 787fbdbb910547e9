"""A portfolio as engines receive it, and the P&L that an outside pricer returned for one."""

import hashlib
from dataclasses import dataclass

import pandas as pd

from shockbook.market.shocks import Shocks

__all__ = ["ExternalPnl", "fingerprint"]


@dataclass(frozen=True, eq=False)
class Portfolio:
    """A named table with a `position` column, and any grouping columns as text.

    A portfolio of `kind` "sensitivities" also has `factor`, `delta`, `gamma` and `factor_2`, which is
    empty text except on a cross-gamma row. `factor` names a factor or a driver.

    One of `kind` "positions" has a row for each position, and every column of the positions file. Rates,
    spreads and volatilities are decimals. `start` and `maturity` are text: an ISO date, or a tenor such as
    `5Y`. A cell left blank is empty text or NaN: defaults are the engine's to choose and to report.
    """

    name: str
    table: pd.DataFrame
    kind: str = "sensitivities"


@dataclass(frozen=True, eq=False)
class ExternalPnl:
    """The P&L that a firm's own pricer returned for one version on one portfolio."""

    table: pd.DataFrame
    """`position`, `time` (empty unless the scenario is a path) and `pnl`."""
    shocks: str
    """The `fingerprint` of the shocks that were priced."""
    outdated: bool
    """Whether the portfolio has been replaced since."""
    origin: str
    """The file, the pricer and who imported it, in words."""


def fingerprint(shocks: Shocks) -> str:
    """SHA-256 of the ids and the exact values. A saved version's shocks give the same one on any machine."""
    ids = "\n".join(shocks.ids).encode()
    return hashlib.sha256(ids + b"\0" + shocks.values.astype("<f8").tobytes()).hexdigest()
