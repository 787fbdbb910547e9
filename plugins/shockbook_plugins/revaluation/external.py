"""The engine `external`."""

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, Refused
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.engine import Engine, Priced
from shockbook.market import Portfolio, Shocks
from shockbook.market.portfolio import ExternalPnl, fingerprint

_SAVED_ONLY = (
    "The engine external holds only the P&L imported for a saved version's own shocks. It cannot price a "
    "preview, a search or any other shocks: use another engine, or a portfolio of sensitivities as a proxy."
)


def external(_: NoParams, portfolio: Portfolio, shocks: Shocks, context: Context) -> Priced:
    """The P&L that the firm's own pricer returned for this version and portfolio."""
    imported = _imported(portfolio, context)
    if imported.shocks != fingerprint(shocks):
        raise BadInput(_SAVED_ONLY)
    context.note(f"This P&L was not computed by Shockbook. It is from {imported.origin}.")
    positions = portfolio.table["position"]
    times = [step.time for step in shocks.steps] or [""]
    cells = imported.table.set_index(["time", "position"])["pnl"]
    pnl = cells.reindex(pd.MultiIndex.from_product([times, positions])).to_numpy().reshape(len(times), -1)
    if (again := positions.duplicated().to_numpy()).any():
        context.note("A position on several rows has all its P&L on the first, under that row's groups.")
    return Priced(np.where(again, 0.0, pnl))


def exposures(_: NoParams, portfolio: Portfolio, context: Context) -> dict[str, float]:
    _imported(portfolio, context)
    if portfolio.kind == "sensitivities":
        return dict(context.pricer(portfolio.name).exposures)
    context.note("Shockbook cannot tell which of the pricer's inputs had no shock.")
    return {}


def _imported(portfolio: Portfolio, context: Context) -> ExternalPnl:
    if not context.version_digest:
        raise BadInput(_SAVED_ONLY)
    imported = context.market.external_pnl(context.version_digest, portfolio.name)
    fix = "Run `shockbook external export`, price the shocks, then run `shockbook external import`."
    if imported is None:
        raise Refused(f"No P&L of {portfolio.name} has been imported for this version. {fix}")
    if imported.outdated:
        raise Refused(f"{portfolio.name} has changed since its P&L came from {imported.origin}. {fix}")
    return imported


def sizes(_: NoParams, portfolio: Portfolio, context: Context) -> dict[str, float]:
    return dict(context.pricer(portfolio.name).sizes) if portfolio.kind == "sensitivities" else {}


EXTERNAL = Engine(
    name="external",
    version="1",
    run=external,
    exposures=exposures,
    sizes=sizes,
    portfolios=("sensitivities", "positions"),
)
