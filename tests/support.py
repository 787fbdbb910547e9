"""Small inputs that tests share. The history is generated, from a fixed seed."""

import sqlite3
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from shockbook import Registry, hookimpl
from shockbook.extension.hooks import HOOK_OF_KIND

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"

FACTORS = """\
id,name,asset_class,unit,quoted,role,currency,tenor
EQ,Equity index,equity,%,,equity,USD,
VOL,Implied volatility,volatility,pt,,equity_vol,USD,
R2,2-year yield,rates,bp,percent,safe_rate,USD,2Y
R10,10-year yield,rates,bp,percent,safe_rate,USD,10Y
HY,High-yield spread,credit,bp,bp,hy_spread,USD,
OIL,Crude oil,commodity,%,,oil,USD,
"""

PORTFOLIO = """\
position,desk,factor,delta,gamma
stocks,equity,EQ,2,0.04
short-bonds,rates,R2,-0.1,0
long-bonds,rates,R10,-0.2,0
junk,credit,HY,-0.05,0
"""

REVIEWERS = {"quinn": "quant", "bea": "business", "rick": "risk"}


def levels():
    """Eight years of weekday levels for FACTORS, with fat tails and one common source of risk."""
    random = np.random.default_rng(7)
    dates = pd.bdate_range("2012-01-02", "2019-12-31")
    common = random.standard_t(4, len(dates))[:, None] / np.sqrt(2)
    loadings = np.array([0.9, -0.8, 0.4, 0.5, -0.7, 0.4])
    moves = common * loadings + random.normal(size=(len(dates), 6)) * np.sqrt(1 - loadings**2)
    walk = moves.cumsum(axis=0)
    columns = {
        "EQ": 2000 * np.exp(0.01 * walk[:, 0]),
        "VOL": 20 * np.exp(0.01 * walk[:, 1]),
        "R2": 3 + 0.02 * walk[:, 2],
        "R10": 4 + 0.02 * walk[:, 3],
        "HY": 500 * np.exp(0.008 * walk[:, 4]),
        "OIL": 60 * np.exp(0.015 * walk[:, 5]),
    }
    return pd.DataFrame(columns, index=dates.rename("date")).round(4)


def scenario(id="sell-off", shocks=None, **changes):
    """A hypothetical scenario that can be submitted."""
    return {
        "id": id,
        "name": "Sell-off",
        "narrative": {"description": "Risky assets fall."},
        "severity": "moderate",
        "horizon": "1M",
        "generator": "hypothetical",
        "params": {"shocks": shocks or {"EQ": "-10%", "R2": "-30bp", "R10": "-40bp", "HY": "+100bp"}},
        **changes,
    }


def approve(workspace, id, group="scenarios"):
    """Take the newest draft through submission and all three reviews."""
    getattr(workspace, group).submit(id)
    for name in REVIEWERS:
        record = getattr(workspace.acting_as(name), group).approve(id)
    return record


def plugin(*components):
    """A plugin that offers these components."""

    def offering(hook):
        return hookimpl(lambda: [one for one in components if HOOK_OF_KIND[one.kind] == hook])

    return SimpleNamespace(
        **{hook: offering(hook) for hook in {HOOK_OF_KIND[one.kind] for one in components}}
    )


def registry(*components, disable=()):
    """The built-ins, and these components from a plugin named `test`."""
    return Registry({"test": plugin(*components)}, disable=disable)


def tamper(location, statement, parameters=()):
    """Run SQL as someone with write access to a SQLite workspace could, triggers or not."""
    with closing(sqlite3.connect(location)) as connection, connection:
        for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            connection.execute(f"DROP TRIGGER {name}")
        return connection.execute(statement, parameters).fetchall()
