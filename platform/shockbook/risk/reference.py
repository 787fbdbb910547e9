"""Figures for the standard series, for a workspace that lacks their history.

Each edition is a file in `editions/`, written by `python -m tests.reference_figures`. Results record the
edition that they rest on, so a published one never changes: new figures are a new file.
"""

import json
from collections.abc import Mapping
from datetime import date
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from shockbook.errors import BadInput, listing
from shockbook.market import Floats

__all__ = ["CREDIT", "EDITION", "crisis_moves", "reference_covariance"]

EDITION = "1"
"""The newest edition."""
CREDIT = (
    "Reference figures are worked out from data published by the US Treasury, the Federal Reserve, FRED, "
    "ICE BofA, the EIA, Cboe, the ECB, the Bank of England, Yahoo Finance, Stooq and Investing.com."
)
FOLDER = Path(__file__).with_name("editions")
CORRELATION_SCALE = 10_000


@cache
def _figures(edition: str) -> dict[str, Any]:
    files = {path.stem: path for path in sorted(FOLDER.glob("*.json"))}
    if edition not in files:
        raise BadInput(
            f"There is no edition {edition} of the reference figures, only {listing(files)}. "
            "Upgrade Shockbook."
        )
    figures: dict[str, Any] = json.loads(files[edition].read_text(encoding="utf-8"))
    return figures


def crisis_moves(start: date, end: date, edition: str = EDITION) -> Mapping[str, float]:
    """Each standard series' move over a built-in crisis, in its unit, as `historical` would measure it.

    Empty if the dates are not a built-in crisis's. A series with no data for them is absent.
    """
    return MappingProxyType(_figures(edition)["crises"].get(f"{start}/{end}", {}))


@cache
def reference_covariance(edition: str = EDITION) -> tuple[tuple[str, ...], Floats]:
    """Series ids, and the long-run covariance of their moves over 21 trading days. It is positive definite.

    Moves are in each series' unit, and a move x in % counts as 100 ln(1 + x / 100). The array is read-only.
    """
    figures = _figures(edition)
    ids, volatilities = tuple(figures["volatilities"]), list(figures["volatilities"].values())
    lower = np.zeros((len(ids), len(ids)))
    lower[np.tril_indices(len(ids), -1)] = [cell for id in ids for cell in figures["correlations"][id]]
    covariance = ((lower + lower.T) / CORRELATION_SCALE + np.eye(len(ids))) * np.outer(
        volatilities, volatilities
    )
    covariance.flags.writeable = False
    return ids, covariance
