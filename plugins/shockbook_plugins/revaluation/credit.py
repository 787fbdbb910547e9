"""Credit default swaps."""

import numpy as np

from shockbook.market import Floats
from shockbook_plugins.revaluation.curves import DAYS_A_YEAR
from shockbook_plugins.revaluation.dates import periods
from shockbook_plugins.revaluation.legs import Batch, Valuer

HIGHEST_HAZARD = 100.0
"""Defaults a year. It stands for a default at once, where a spread is too wide for any rate to give."""


def default_swaps(batch: Batch) -> Valuer:
    """protection - coupon x annuity, at the flat hazard rate at which the quoted spread is fair.

    Premiums are quarterly, Act/360, and accrue from today. A default falls in the middle of its period and
    settles the premium accrued. With Q the chance of survival and m a period's middle:

        protection = (1 - recovery) sum (Q(start) - Q(end)) D(m)
        annuity    = sum accrual(end) Q(end) D(end) + accrual(m) (Q(start) - Q(end)) D(m)
    """
    today, count = batch.board.today, len(batch.table)
    quarters = periods(today, np.full(count, today), batch.dates("maturity"), np.full(count, 4.0))
    start, end = batch.days_to(quarters.start), batch.days_to(quarters.end)
    middle = start + (end - start) // 2
    to_middle, to_end = batch.curve.loadings(middle), batch.curve.loadings(end)
    whole, half = ((end - start) / 360)[:, None], ((middle - start) / 360)[:, None]
    opens, closes = (start / DAYS_A_YEAR)[:, None], (end / DAYS_A_YEAR)[:, None]
    spreads = batch.spreads(batch["spread"], floored=True)
    loss, coupon = 1 - batch["recovery"][:, None], batch["coupon"][:, None]
    bought = (np.where(batch["side"] == "buy_protection", 1, -1) * batch["notional"])[:, None]
    owner, first = quarters.owner, quarters.first

    def value(moves: Floats, zeros: Floats) -> Floats:
        on_default, on_survival = np.exp(to_middle @ zeros), whole * np.exp(to_end @ zeros)

        def worth(premium: Floats, hazard: Floats) -> tuple[Floats, Floats]:
            """The buyer's value, and its derivative in the hazard rate."""
            paid = on_default * (loss[owner] - premium[owner] * half)
            before = paid * np.exp(-hazard[owner] * opens)
            after = (paid + premium[owner] * on_survival) * np.exp(-hazard[owner] * closes)
            slope = after * closes - before * opens
            return np.add.reduceat(before - after, first), np.add.reduceat(slope, first)

        spread = spreads.at(moves)
        hazard = np.minimum(spread / loss, HIGHEST_HAZARD)
        for _ in range(100):
            gap, slope = worth(spread, hazard)
            # Where the value has stopped rising, only the sign of the gap says which way the root lies.
            step = np.divide(gap, slope, out=np.sign(gap) * hazard / 2, where=slope > 1e-200)
            previous, hazard = hazard, np.clip(hazard - step, hazard / 2, HIGHEST_HAZARD)
            if (abs(hazard - previous) <= 1e-10 * (1 + hazard)).all():
                break
        values: Floats = bought * worth(coupon, hazard)[0]
        return values

    # About eight arrays of this size are alive at once.
    return Valuer(value, 4 * len(owner))
