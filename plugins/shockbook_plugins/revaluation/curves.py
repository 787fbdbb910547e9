"""Discount curves from the workspace's rate factors."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing, suggestion
from shockbook.market import Floats
from shockbook.market.standard import SERIES, standard_ids
from shockbook.units import Shock
from shockbook_plugins.revaluation.dates import Ints, add_months, days, tenor_parts
from shockbook_plugins.revaluation.quotes import Board, Quotes

DAYS_A_YEAR = 365
_RATE_TYPES = {
    "": "continuously compounded zero rates (assumed: the factors have no rate_type)",
    "zero": "continuously compounded zero rates",
    "par": "par yields with two coupons a year",
    "par_annual": "par yields with one coupon a year",
}
_COUPON_MONTHS = {"par": 6, "par_annual": 12}


@dataclass(frozen=True, eq=False)
class Curve:
    """Continuously compounded Act/365 zero rates, linear in time between nodes and flat outside them."""

    name: str
    days: Ints
    """From today to each node."""
    quotes: Quotes
    par_bonds: tuple[tuple[Ints, Floats], ...] = ()
    """For a curve of par yields: the payment days and accruals of each node's bond."""
    read: set[int] = field(default_factory=set)
    """The nodes that some position depends on."""

    def loadings(self, when: Ints) -> Floats:
        """The matrix that turns the nodes' zero rates into the log discount factors of these days."""
        loadings = self._loadings(when)
        nodes = np.flatnonzero(loadings.any(axis=0)).tolist()
        # A bootstrapped node depends on all the par yields before it.
        self.read.update(range(max(nodes) + 1) if self.par_bonds and nodes else nodes)
        return loadings

    def _loadings(self, when: Ints) -> Floats:
        weights = np.column_stack([np.interp(when, self.days, unit) for unit in np.eye(len(self.days))])
        return weights * (-when / DAYS_A_YEAR)[:, None]

    def zeros(self, moves: Floats) -> Floats:
        """The nodes' zero rates. Par yields are bootstrapped again in each scenario."""
        rates = self.quotes.at(moves)
        for node in range(min(len(self.par_bonds), max(self.read, default=-1) + 1)):
            rates[node] = self._solve(node, rates)
        return rates

    def _solve(self, node: int, rates: Floats) -> Floats:
        """By Newton's method, the zero rate at which the node's bond is worth 1, given the earlier nodes."""
        when, accruals = self.par_bonds[node]
        loadings = self._loadings(when)
        flows = accruals[:, None] * rates[node]
        flows[-1] += 1
        flows *= np.exp(loadings[:, :node] @ rates[:node])
        own = loadings[:, node]
        zero: Floats = rates[node].copy()
        with np.errstate(all="ignore"):
            for _ in range(60):
                values = flows * np.exp(own[:, None] * zero)
                step = (values.sum(axis=0) - 1) / (own @ values)
                zero -= step
                # Convergence is quadratic, so what is left after such a step is rounding.
                if (abs(step) < 1e-11).all():
                    return zero
        raise BadInput(
            f"No discount curve has the par yields that curve {self.name} is given, at "
            f"{self.days[node] / DAYS_A_YEAR:.3g} years. Shock the neighbouring tenors too."
        )

    def starting_zeros(self) -> Floats:
        return self.zeros(np.zeros((self.quotes.entry.max() + 2, 1)))[:, 0]

    def starting_discounts(self, when: Ints) -> Floats:
        loadings = self.loadings(when)
        discounts: Floats = np.exp(loadings @ self.starting_zeros())
        return discounts


def build_curve(name: str, currency: str, board: Board) -> Curve:
    """The curve of that name, which must be in `currency`. A rate such as `2%` names a flat curve."""
    if (flat := _flat_rate(name)) is not None:
        board.note(f"The curve {name} is flat, and no scenario moves it.")
        return Curve(name, np.array([DAYS_A_YEAR]), Quotes(np.array([flat]), np.zeros(1), np.array([-1])))
    nodes = _nodes(name, currency, board)
    stated = nodes["rate_type"]
    if (stated != "").any() and (stated == "").any():
        # A download has added points to a curve whose own factors never said.
        known = {id: SERIES[one].rate_type for id, one in standard_ids(board.market).items() if one in SERIES}
        stated = stated.mask(stated == "", [known.get(id, "") for id in nodes.index])
    rate_types = stated.unique().tolist()
    if len(rate_types) > 1 or rate_types[0] not in _RATE_TYPES:
        raise BadInput(
            f"the factors of curve {name} need one rate_type, which is zero, par or par_annual. "
            f"They have {listing(map(repr, rate_types))}."
        )
    board.note(f"Curve {name} is built from {listing(nodes.index, 20)}, as {_RATE_TYPES[rate_types[0]]}.")
    quotes = Quotes(nodes["level"].to_numpy(), np.full(len(nodes), 1e-4), board.enter("curve", nodes.index))
    step = _COUPON_MONTHS.get(rate_types[0])
    bonds = [_par_bond(board.today, tenor, step) for tenor in nodes["parts"]] if step else []
    return Curve(name, nodes["days"].to_numpy(), quotes, tuple(bonds))


def _flat_rate(name: str) -> float | None:
    try:
        rate = Shock.parse(name)
    except ValueError:
        return None
    return rate.value / {"%": 100, "bp": 10_000}[rate.unit] if rate.unit in ("%", "bp") else None


def _nodes(name: str, currency: str, board: Board) -> pd.DataFrame:
    factors = board.market.factors
    for column in ("curve", "rate_type"):
        factors[column] = factors[column].fillna("") if column in factors else ""
    factors["rate_type"] = factors["rate_type"].str.lower()
    unnamed = (factors["curve"] == "") & (factors["asset_class"] == "rates")
    factors["curve"] = factors["curve"].mask(unnamed, factors["currency"])
    factors = factors[(factors["unit"] == "bp") & (factors["tenor"] != "") & (factors["curve"] != "")]
    nodes = factors[factors["curve"] == name]
    if nodes.empty:
        raise BadInput(
            f"there is no curve {name}. {suggestion(name, factors['curve'].unique())} A curve is made of "
            "rates factors in bp with a currency and a tenor. Define some, or give a flat rate such as 2% "
            "as the position's curve or foreign_curve."
        )
    if (foreign := ~nodes["currency"].isin(["", currency])).any():
        raise BadInput(
            f"curve {name} has factors that are not in {currency}: {listing(nodes.index[foreign])}."
        )
    nodes = nodes.assign(parts=nodes["tenor"].map(tenor_parts), level=board.levels(nodes.index))
    if odd := [id for id, parts in nodes["parts"].items() if parts in (None, (0, 0))]:
        raise BadInput(f"the tenor of {listing(odd)} in curve {name} should read like 1W, 3M or 10Y.")
    nodes["days"] = [int(days(board.today, add_months(board.today, m))) + d for m, d in nodes["parts"]]
    if (twice := nodes["days"].duplicated(keep=False)).any():
        raise BadInput(
            f"curve {name} has several factors for one tenor: {listing(nodes.index[twice])}. "
            "Tell the curves apart with a column `curve` in the factor file."
        )
    absent = nodes["level"].isna()
    if absent.all():
        raise BadInput(f"no factor of curve {name} has a level on {board.as_of}. Import their history.")
    if absent.any():
        board.note(f"Curve {name} leaves out {listing(nodes.index[absent])}: no level on {board.as_of}.")
    return nodes[~absent].sort_values("days")


def _par_bond(today: np.datetime64, tenor: tuple[int, int], step: int) -> tuple[Ints, Floats]:
    """Coupons every `step` months from today and at the tenor, each accruing its months over 12."""
    months, extra_days = tenor
    if not months:
        return np.array([extra_days]), np.array([extra_days / DAYS_A_YEAR])
    paid = np.append(np.arange(step, months, step), months)
    return days(today, add_months(today, paid)), np.diff(paid, prepend=0) / 12
