"""What the checks by role share: the firm's settings, and a scenario's moves as their roles see them."""

from typing import Annotated, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeFloat

from shockbook import display
from shockbook.errors import listing
from shockbook.extension.validator import Version
from shockbook.market import Floats, Market
from shockbook.market.roles import turned
from shockbook.market.selection import years_of
from shockbook.model import Settings

Direction = Literal["up", "down"]
Signs = dict[str, Direction]
RegimeName = Annotated[str, Field(pattern=r"^[a-z0-9_]+$")]

_RISES_IN_RISK_OFF = (
    "equity_vol equity_skew rates_vol fx_vol correlation ig_spread hy_spread em_spread sovereign_spread "
    "senior_spread sub_spread funding_spread usd haven_fx gold"
)
_FALLS_IN_RISK_OFF = (
    "equity em_equity dividend safe_rate major_fx em_fx commodity_fx carry_fx oil industrial_metal"
)


def _signs(up: str = "", down: str = "") -> Signs:
    return {**dict.fromkeys(up.split(), "up"), **dict.fromkeys(down.split(), "down")}


def _regimes() -> dict[str, Signs]:
    return {
        "risk_off": _signs(_RISES_IN_RISK_OFF, _FALLS_IN_RISK_OFF),
        "risk_on": _signs(_FALLS_IN_RISK_OFF, _RISES_IN_RISK_OFF),
        "inflation": _signs(up="inflation safe_rate oil gold industrial_metal agriculture"),
        "demand_shock": _signs(down="oil industrial_metal commodity_fx"),
        "supply_shock": _signs(),
        "carry_unwind": _signs(up="haven_fx fx_vol", down="carry_fx em_fx"),
    }


class Consistency(Settings):
    """What the checks expect of moves across markets (the Methodology, sections 5.1 and 5.2)."""

    key: ClassVar[str] = "consistency"

    regimes: dict[RegimeName, Signs] = Field(default_factory=_regimes)
    """For each regime, the way that each role moves."""
    leaders: tuple[str, ...] = ("equity", "em_equity", "hy_spread", "ig_spread", "equity_vol")
    """Where a scenario names no regime, the first of these roles to move says if it is risk-off or on."""
    negligible: dict[Literal["%", "bp", "pt"], NonNegativeFloat] = Field(
        default={"%": 0.5, "bp": 5, "pt": 0.5}
    )
    """By unit, the size under which a move has no direction."""
    sell_off: float = Field(default=5, gt=0)
    """The fall in equities, in percent, from which the rules for a sell-off apply."""
    vol_per_percent: float = Field(default=1.6, gt=0)
    """The points by which equity volatility rises for each 1% fall."""
    vol_tolerance: float = Field(default=2, ge=1)
    """How many times more or less than that passes."""
    ratio_tolerance: float = Field(default=0.05, ge=0, lt=1)
    """The share by which the ratio of high-yield to investment-grade spreads may shrink as they widen."""
    base_currency: str = "USD"
    """The currency that the FX roles are valued in."""

    def direction(self, moves: pd.DataFrame) -> int:
        """1, -1 or 0, as the median of the moves' directions."""
        return int(np.sign(np.median(self.directions(moves)))) if len(moves) else 0

    def directions(self, moves: pd.DataFrame) -> Floats:
        values = np.asarray(moves["move"], dtype=np.float64)
        floors = [self.negligible.get(unit, 0.0) for unit in moves["unit"].tolist()]
        return np.where(np.abs(values) >= floors, np.sign(values), 0.0)


def role_moves(version: Version, market: Market) -> pd.DataFrame:
    """The shocked factors' rows at the peak, with `shock`, `years` and `anchor`.

    `role` loses its leading `-`, and `move` is the shock as the role is quoted.
    """
    shocks = version.factor_shocks
    table = market.factors.reindex(shocks.ids).assign(unit=shocks.units, shock=shocks.values[version.peak])
    roles = table["role"].fillna("")
    signs = np.where(roles.str.startswith("-"), -1.0, 1.0)
    # A fall of 100% has no inverse. The check of levels reports it; here it only needs a direction.
    values = np.where(table["unit"] == "%", np.maximum(table["shock"], -99.999), table["shock"])
    return table.assign(
        role=roles.str.removeprefix("-"),
        move=np.where(signs < 0, turned(values, signs, table), table["shock"]),
        years=years_of(table["tenor"]),
        anchor=table.index.isin(version.anchors),
    )


def benchmark(moves: pd.DataFrame, years: float | None = None) -> pd.DataFrame:
    """The rows that stand for a market: its anchors if it has any, and of those the nearest in tenor."""
    if len(moves) < 2:
        return moves
    moves = moves[moves["anchor"]] if moves["anchor"].any() else moves
    if years is not None and moves["years"].notna().any():
        gaps = (moves["years"] - years).abs()
        return moves[gaps == gaps.min()]
    return moves


def named(moves: pd.DataFrame) -> str:
    """`SPX -5%, FTSE -4%`."""
    rows = zip(moves.index, moves["shock"], moves["unit"], strict=True)
    return listing((f"{id} {display.shock(shock, unit)}" for id, shock, unit in rows), 4)
