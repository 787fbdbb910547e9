"""Bonds, swaps and single payments: known amounts, discounted."""

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.market import Floats
from shockbook_plugins.revaluation.curves import DAYS_A_YEAR
from shockbook_plugins.revaluation.dates import Ints, Periods, periods
from shockbook_plugins.revaluation.legs import Batch, Valuer
from shockbook_plugins.revaluation.quotes import Quotes, refuse


def payments(batch: Batch) -> Valuer:
    """notional x D(maturity)."""
    when = batch.days_to(batch.dates("maturity"))
    return _discounted(batch, np.arange(len(when)), when, batch["notional"])


def bonds(batch: Batch) -> Valuer:
    """The sum of coupons and principal, each times D(t) exp(-spread t). It includes accrued interest."""
    coupons, when, flows = _bond_flows(batch)
    amounts = flows * batch["notional"][coupons.owner]
    return _discounted(batch, coupons.owner, when, amounts, starting_spreads(batch))


def starting_spreads(batch: Batch) -> Quotes:
    """Each bond's spread. Where a clean price is given, it is the one that gives that price."""
    given = batch["spread"]
    if (quoted := ~np.isnan(batch["price"])).any():
        coupons, when, flows = _bond_flows(batch)
        so_far = coupons.fractions(batch["day_count"], np.maximum(coupons.start, batch.board.today))
        dirty = batch["price"] / 100 + batch["coupon"] * so_far[coupons.first]
        implied = _implied_spreads(coupons, when, flows * batch.curve.starting_discounts(when), dirty)
        refuse(
            batch.table, quoted & np.isnan(implied), "no spread gives that price. Quote it per 100 of face."
        )
        given = np.where(quoted, implied, given)
    return batch.spreads(given, floored=False)


def _bond_flows(batch: Batch) -> tuple[Periods, Ints, Floats]:
    """The periods, the days to each payment, and its amount on a face of 1."""
    coupons = _schedule(batch, "frequency")
    flows = batch["coupon"][coupons.owner] * coupons.fractions(batch["day_count"])
    flows[np.append(coupons.first[1:], len(flows)) - 1] += 1
    # A coupon of nothing goes to the maturity, so that a zero-coupon bond reads the curve only there.
    paid = np.where(flows == 0, batch.dates("maturity")[coupons.owner], coupons.end)
    return coupons, batch.days_to(paid), flows


def swaps(batch: Batch) -> Valuer:
    """The fixed coupons, against a floating leg that is forecast and discounted on the one curve.

    That leg is worth (1 + fixing x accrual) D(next payment) - D(maturity), or D(start) - D(maturity) if it
    has yet to start. The period under way keeps its fixing in every scenario.
    """
    fixed, floating = _schedule(batch, "frequency"), _schedule(batch, "float_frequency")
    forward = check_fixings(batch)
    reset = batch.days_to(np.where(forward, batch.dates("start"), floating.end[floating.first]))
    accrual = floating.fractions(batch["float_day_count"])[floating.first]
    growth = np.where(
        np.isnan(batch["fixing"]), 1 / batch.curve.starting_discounts(reset), 1 + batch["fixing"] * accrual
    )
    each = np.arange(len(reset))
    owner = np.concatenate([fixed.owner, each, each])
    when = np.concatenate([batch.days_to(fixed.end), batch.days_to(batch.dates("maturity")), reset])
    coupons = batch["coupon"][fixed.owner] * fixed.fractions(batch["day_count"])
    flows = np.concatenate([coupons, np.ones(len(each)), -np.where(forward, 1.0, growth)])
    received = np.where(batch["side"] == "receive_fixed", 1, -1) * batch["notional"]
    return _discounted(batch, owner, when, flows * received[owner])


def check_fixings(batch: Batch) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    """Which swaps have yet to start. Says which fixings are assumed or cannot apply."""
    forward = np.asarray(batch.dates("start") > batch.board.today)
    blank = np.isnan(batch["fixing"])
    for these, message in (
        (~forward & blank, "With no fixing given, the floating leg starts at par: "),
        (forward & ~blank, "The fixing is not used, since the swap has yet to start: "),
    ):
        if these.any():
            batch.board.note(f"{message}{listing(batch['position'][these])}.")
    return forward


def _schedule(batch: Batch, frequency: str) -> Periods:
    return periods(batch.board.today, batch.dates("start"), batch.dates("maturity"), batch[frequency])


def _implied_spreads(coupons: Periods, when: Ints, present: Floats, dirty: Floats) -> Floats:
    """Newton's method on the log of the price, which is convex and nearly linear. NaN where it fails."""
    years, spread = when / DAYS_A_YEAR, np.zeros(len(dirty))
    with np.errstate(all="ignore"):
        for _ in range(60):
            values = present * np.exp(-spread[coupons.owner] * years)
            price = np.add.reduceat(values, coupons.first)
            step = np.log(price / dirty) * price / np.add.reduceat(values * years, coupons.first)
            spread += step
            if not (abs(step) > 1e-11).any():
                break
    return np.where(abs(step) <= 1e-11, spread, np.nan)


def _discounted(
    batch: Batch, owner: Ints, when: Ints, flows: Floats, spreads: Quotes | None = None
) -> Valuer:
    """Payments that fall on one day and move with one spread share a discount factor, computed once."""
    from scipy import sparse

    count = len(batch.table)
    spreads = spreads or Quotes(np.zeros(count), np.zeros(count), np.full(count, -1))
    flows = flows * np.exp(-spreads.start[owner] * when / DAYS_A_YEAR)
    kinds, kind = np.unique(np.column_stack([spreads.entry, spreads.slope]), axis=0, return_inverse=True)
    span = int(when.max()) + 1
    point, keys = pd.factorize(kind[owner] * span + when, sort=True)
    point_kind, point_day = np.divmod(keys, span)
    amounts = sparse.csr_array((flows, (owner, point)), shape=(count, len(keys)))
    entries, slopes = kinds[:, 0].astype(np.intp), kinds[:, 1]
    on_spread = sparse.csr_array(
        (-slopes[point_kind] * point_day / DAYS_A_YEAR, (np.arange(len(keys)), point_kind))
    )
    loadings = sparse.hstack([sparse.csr_array(batch.curve.loadings(point_day)), on_spread], format="csr")
    loadings.eliminate_zeros()

    def value(moves: Floats, zeros: Floats) -> Floats:
        logs = loadings @ np.vstack([zeros, moves[entries]])
        values: Floats = amounts @ np.exp(logs, out=logs)
        return values

    return Valuer(value, max(count, len(keys)))
