"""`python -m tests.fill_errors`: hide each real factor in turn, fill it in each named crisis, and compare.

The crisis's own reference figure is the true move, so it is kept from the fill. The errors are in standard
moves, the measure of materiality, so that factors in different units can be averaged.
"""

from datetime import timedelta

import numpy as np
import pandas as pd

from shockbook.components.context import Context
from shockbook.market import Market
from shockbook.risk.crises import Crises
from shockbook.risk.materiality import standard_moves
from shockbook.scenarios.fills.factors import fill_factors
from shockbook.scenarios.fills.holes import Reach
from shockbook.scenarios.fills.settings import FillRules
from tests.support import SHARED


def errors(crises=None):
    """A row for each crisis, factor and kind of evidence."""
    factors = pd.read_csv(SHARED / "data" / "factors.csv", dtype="str")
    history = pd.read_csv(SHARED / "data" / "history.csv", index_col=0, parse_dates=True)
    whole, rows = Market.of(factors, history), []
    ids = list(whole.factors.index)
    sizes = dict(zip(ids, standard_moves(ids, Context(whole)), strict=True))
    for name, crisis in Crises().windows.items():
        closes = [
            [(whole.history.close(id, day) or (0, np.nan))[1] for id in ids]
            for day in (crisis.start, crisis.end)
        ]
        true = pd.Series(whole.changes(ids, *map(np.array, closes)), ids).dropna()
        if len(true) < 2 or name not in (crises or [name]):
            continue
        before = history.loc[: pd.Timestamp(crisis.start - timedelta(1))]
        markets = {
            "its history before the crisis": Market.of(
                factors, before, settings=[FillRules(use_reference=False)]
            ),
            "no history": Market.of(factors),
        }
        for id, move in true.items():
            rest = true.drop(id)
            for evidence, market in markets.items():
                reach = Reach(
                    market, market.shocks(rest.index, rest.to_numpy(), "historical"), {id: "hidden"}
                )
                shocks, fills = fill_factors(reach, None, Context(market), [id])
                if fills:
                    miss, rule = abs(shocks[id][0] - move), fills[-1].rule
                    rows.append((name, id, evidence, rule, miss / sizes[id], abs(move) / sizes[id]))
                else:
                    rows.append((name, id, evidence, "not filled", np.nan, np.nan))
    found = pd.DataFrame(rows, columns=["crisis", "factor", "evidence", "rule", "filled", "zero"])
    return found.assign(asset_class=found["factor"].map(whole.factors["asset_class"]))


def summary(found, by):
    better = (found["filled"] < found["zero"]).where(found["filled"].notna())
    figures = {
        "cases": ("factor", "size"),
        "filled": ("filled", "mean"),
        "zero": ("zero", "mean"),
        "better": ("better", "mean"),
    }
    return found.assign(better=better.astype(float)).groupby(by).agg(**figures).round(2)


if __name__ == "__main__":
    every = errors()
    print(f"{every['crisis'].nunique()} crises")
    for keys in (["evidence"], ["evidence", "rule"], ["evidence", "asset_class"]):
        print(summary(every, keys), end="\n\n")
