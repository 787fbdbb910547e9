"""Multipliers looked up by rating and sector, in tables that the firm keeps as settings."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import Field

from shockbook.errors import BadInput, listing
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.propagator import Links, Propagator
from shockbook.model import Model, Settings
from shockbook_plugins.propagators.beta import BetaParams
from shockbook_plugins.propagators.rows import one_factor_each

T = TypeVar("T")

_MOODYS = {"BAA": "BBB", "BA": "BB", "CAA": "CCC", "CA": "CC"}
_SECTORS = {
    "tech": "technology",
    "information technology": "technology",
    "health care": "healthcare",
    "consumer disc": "consumer discretionary",
}


def _by_rating(*multipliers: float, ratings: str = "AAA A BBB BB B CCC") -> dict[str, float]:
    return dict(zip(ratings.split(), multipliers, strict=True))


class RatingMatrix(Settings):
    """Multipliers of an index's shock, for the matrix propagator."""

    key = "rating_matrix"

    multipliers: dict[str, dict[str, float]] = Field(
        default={
            "Financials": _by_rating(0.8, 1.0, 1.2, 1.5, 2.0, 3.0),
            "Industrials": _by_rating(0.7, 0.9, 1.1, 1.4, 1.8, 2.8),
            "Energy": _by_rating(0.9, 1.1, 1.4, 1.8, 2.5, 4.0),
            "Tech": _by_rating(0.6, 0.8, 1.0, 1.3, 1.7, 2.5),
        }
    )
    """By sector, then by rating."""


class SectorBeta(Model):
    normal: float
    """In ordinary markets."""
    stress: float
    """In a sell-off."""


class ReferenceBetas(Settings):
    """Betas for drivers that have none of their own, for the rating_beta and sector_beta propagators."""

    key = "reference_betas"

    ratings: dict[str, dict[str, float]] = Field(
        default={
            "ig_spread": _by_rating(0.5, 0.7, 0.9, 1.1, 1.5, 2.0, 3.0, ratings="AAA AA A BBB BB B CCC"),
            "hy_spread": _by_rating(0.2, 0.3, 0.4, 0.6, 0.9, 1.1, 1.5, ratings="AAA AA A BBB BB B CCC"),
        }
    )
    """Credit betas, by the role of the index and then by rating."""
    sectors: dict[str, SectorBeta] = Field(
        default={
            name: {"normal": normal, "stress": stress}
            for name, normal, stress in (
                ("Technology", 1.15, 1.25),
                ("Financials", 1.10, 1.40),
                ("Energy", 1.05, 1.30),
                ("Consumer Discretionary", 1.10, 1.20),
                ("Industrials", 1.05, 1.15),
                ("Healthcare", 0.80, 0.85),
                ("Utilities", 0.50, 0.55),
                ("Consumer Staples", 0.65, 0.70),
            )
        },
        validate_default=True,
    )
    """Equity betas to the broad index, by sector."""


def matrix(_: NoParams, rows: pd.DataFrame, context: Context) -> Links:
    """The factor's shock times the multiplier of the driver's sector and rating.

    The Methodology, section 2.2, method C: a BBB energy name moves 1.4 times its index.
    """
    table = context.market.settings(RatingMatrix).multipliers

    def multiplier(sector: str, rating: str) -> float:
        return _entry(_entry(table, "sector", sector), "rating", rating)

    return _looked_up(
        one_factor_each(rows, "matrix", context), ["sector", "rating"], multiplier, RatingMatrix
    )


def rating_beta(_: NoParams, rows: pd.DataFrame, context: Context) -> Links:
    """The index's shock times the reference beta of the driver's rating. The Methodology, Appendix B."""
    table = context.market.settings(ReferenceBetas).ratings
    rows = one_factor_each(rows, "rating_beta", context)
    rows["index_role"] = context.market.factors["role"].reindex(rows["factor"], fill_value="").to_numpy()

    def beta(role: str, rating: str) -> float:
        return _entry(_entry(table, "index role", role), "rating", rating)

    return _looked_up(rows, ["index_role", "rating"], beta, ReferenceBetas)


def sector_beta(params: BetaParams, rows: pd.DataFrame, context: Context) -> Links:
    """The index's shock times the reference beta of the driver's sector. The Methodology, Appendix B."""
    table = context.market.settings(ReferenceBetas).sectors

    def beta(sector: str, regime: str) -> float:
        return float(getattr(_entry(table, "sector", sector), regime))

    rows = one_factor_each(rows, "sector_beta", context).assign(regime=params.regime)
    return _looked_up(rows, ["sector", "regime"], beta, ReferenceBetas)


def _looked_up(
    rows: pd.DataFrame, columns: Sequence[str], find: Callable[..., float], settings: type[Settings]
) -> Links:
    weights = np.empty(len(rows))
    for key, places in rows.groupby(list(columns), sort=False).indices.items():
        try:
            weights[places] = find(*key)
        except LookupError as error:
            ids = listing(rows["id"].iloc[places])
            raise BadInput(
                f"The {settings.key} settings have nothing for the driver {ids}: {error.args[0]}. "
                "Correct the driver, or add to the settings."
            ) from None

    def describe(place: int) -> str:
        return f"{settings.key} settings: {', '.join(rows[name].iloc[place] for name in columns)}"

    return Links(rows["id"], rows["factor"], weights, describe=describe)


def _entry(table: Mapping[str, T], what: str, name: str) -> T:
    """A rating's own notch if the table has it, or else its letter grade."""
    spellings: list[Callable[[str], Any]] = [str.lower, _grade if what == "rating" else _sector]
    for spelling in spellings:
        for key, value in table.items():
            if name and spelling(name) == (key.upper() if spelling is _grade else spelling(key)):
                return value
    raise LookupError(f"its {what} is {name or 'empty'}, and they have {listing(table, 12)}")


def _grade(rating: str) -> str:
    """`BBB` from `BBB-`, `IG-BBB` or `Baa3`."""
    letters = re.sub(r"^(IG|HY)[- ]|[+\-−123]$", "", rating.upper())
    return _MOODYS.get(letters, letters)


def _sector(name: str) -> str:
    plain = " ".join(name.lower().replace("_", " ").rstrip(".").split())
    return _SECTORS.get(plain, plain).removesuffix("s")


MATRIX = Propagator(name="matrix", version="1", run=matrix, settings=(RatingMatrix,))
RATING_BETA = Propagator(name="rating_beta", version="1", run=rating_beta, settings=(ReferenceBetas,))
SECTOR_BETA = Propagator(
    name="sector_beta", version="1", params=BetaParams, run=sector_beta, settings=(ReferenceBetas,)
)
