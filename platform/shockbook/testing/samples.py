"""A market generated from a fixed seed. Its ids are the demo's, and its levels are not real."""

import io
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from shockbook.extension import hookimpl
from shockbook.extension.component import Component
from shockbook.extension.hooks import HOOK_OF_KIND
from shockbook.extension.registry import Registry
from shockbook.files.source import InputFile
from shockbook.inputs.driver_file import parse_drivers
from shockbook.inputs.portfolio_file import parse_portfolio
from shockbook.market import Market, Portfolio
from shockbook.model import Settings
from shockbook.workspace import Workspace

PLUGIN = "under-test"

_FACTORS = """\
id,asset_class,unit,quoted,role,currency,tenor,returns,level,daily,loading
SPX,equity,%,,equity,USD,,,2500,0.01,0.9
NASDAQ,equity,%,,equity,USD,,log,6500,0.013,0.85
VIX,volatility,pt,,equity_vol,USD,,,18,0.03,-0.8
WTI,commodity,%,,oil,USD,,,60,0.02,0.4
EURUSD,fx,%,,major_fx,EUR,,,1.15,0.005,0.2
UST_2Y,rates,bp,percent,safe_rate,USD,2Y,,2.2,0.014,0.6
UST_5Y,rates,bp,percent,safe_rate,USD,5Y,,2.6,0.013,0.7
UST_10Y,rates,bp,percent,safe_rate,USD,10Y,,3.0,0.012,0.7
UST_30Y,rates,bp,percent,safe_rate,USD,30Y,,3.4,0.01,0.6
IG_OAS,credit,bp,decimal,ig_spread,USD,,,0.013,0.015,-0.6
HY_OAS,credit,bp,bp,hy_spread,USD,,,450,0.017,-0.7
"""
_DRIVERS = """\
id,asset_class,unit,method,factor,beta,level,quoted,rating,sector,tenor
BANKS,equity,%,beta,SPX,1.4,,,,Financials,
AUTO_CDS,credit,bp,beta,HY_OAS,1.15,520,bp,BB,Industrials,5Y
OIL_CDS,credit,bp,beta,IG_OAS,1.3,1.9,percent,BBB,Energy,5Y
UST_7Y,rates,bp,beta,UST_10Y,1,2.8,percent,,,7Y
"""
_PORTFOLIOS = {
    "main": """\
position,desk,factor,delta,gamma,factor_2
index,equity,SPX,2,0.04,
index,equity,SPX,0,0.01,VIX
banks,equity,BANKS,0.5,0,
bonds,rates,UST_10Y,-0.2,0,
high-yield,credit,HY_OAS,-0.05,0,
""",
    "linear": """\
position,desk,factor,delta
index,equity,SPX,2
bonds,rates,UST_10Y,-0.2
high-yield,credit,HY_OAS,-0.05
""",
    "positions": """\
position,instrument,currency,quantity,underlying,option_type,strike,maturity,volatility_factor,notional,coupon
puts,option,USD,-0.1,SPX,put,2300,6M,VIX,,
bond,bond,USD,,,,,7Y,,150,3%
""",
}


def _frame(text: str) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(text), dtype="str", keep_default_na=False)


def _factors() -> pd.DataFrame:
    return _frame(_FACTORS).drop(columns=["level", "daily", "loading"])


@cache
def _levels() -> pd.DataFrame:
    """Weekdays of 2007 to 2018: one fat-tailed common risk, slow mean reversion, and a crash in late 2008."""
    factors, dates = _frame(_FACTORS), pd.bdate_range("2007-01-01", "2018-12-31", name="date")
    level, daily, loading = factors[["level", "daily", "loading"]].to_numpy(dtype=float).T
    # NumPy promises that RandomState's streams never change, so that a plugin's tests may pin figures.
    random = np.random.RandomState(7)
    common = random.standard_t(5, len(dates)) * np.sqrt(3 / 5)
    crash = (dates >= "2008-09-15") & (dates <= "2008-11-20")
    common[crash] = 2 * common[crash] - 0.8
    own = random.standard_normal((len(dates), len(factors))) * np.sqrt(1 - loading**2)
    logs = (common[:, None] * loading + own) * daily
    for row in range(1, len(logs)):
        logs[row] += 0.995 * logs[row - 1]
    return pd.DataFrame(level * np.exp(logs - logs[-1]), dates, factors["id"].tolist())


@cache
def _imported() -> tuple[pd.DataFrame, list[Portfolio]]:
    """The drivers and portfolios, with the columns that an import gives them."""
    drivers = parse_drivers(InputFile(_frame(_DRIVERS)).table(), Market.of(_factors()))
    market = Market.of(_factors(), drivers=drivers)
    return drivers, [
        parse_portfolio(InputFile(_frame(text)).table(), market, name, keep_unknown=False)[0]
        for name, text in _PORTFOLIOS.items()
    ]


def sample_market(drivers: pd.DataFrame | None = None, settings: Iterable[Settings] = ()) -> Market:
    """Eleven factors with twelve years of history, four drivers, and three portfolios.

    `main` has gamma, a cross gamma and a driver; `linear` has deltas alone; `positions` has instruments.
    `drivers`, with the columns of a driver file, replaces the four, and leaves `main` without its driver.
    """
    own, portfolios = _imported()
    if drivers is not None:
        own = parse_drivers(InputFile(drivers).table(), Market.of(_factors()))
    return Market.of(_factors(), _levels(), own, portfolios, settings)


def registry_with(*components: Component) -> Registry:
    """The installed plugins, with these components in place of any of the same kind and name."""

    def offering(hook: str) -> Any:
        return hookimpl(lambda: [one for one in components if HOOK_OF_KIND[one.kind] == hook])

    installed = Registry(disable=())
    replaced = [
        f"{plugin}:{other.name}"
        for one in components
        for plugin, other in installed.offers(one.kind)
        if other.name == one.name
    ]
    hooks = {HOOK_OF_KIND[one.kind] for one in components}
    return Registry({PLUGIN: SimpleNamespace(**{hook: offering(hook) for hook in hooks})}, replaced)


def sample_workspace(folder: str | Path, *components: Component) -> Workspace:
    """A new workspace in `folder`, with its key, holding the sample market. The user `analyst` acts."""
    return fill(empty_workspace(Path(folder), registry_with(*components)))


def fill(workspace: Workspace) -> Workspace:
    workspace.market.import_factors(_factors())
    workspace.market.import_history(_levels().reset_index())
    workspace.market.import_drivers(_frame(_DRIVERS))
    for name, text in _PORTFOLIOS.items():
        workspace.market.import_portfolio(_frame(text), name)
    return workspace


def empty_workspace(folder: Path, registry: Registry) -> Workspace:
    return Workspace.create(folder / "shockbook.db", user="analyst", keys=folder / "keys", plugins=registry)
