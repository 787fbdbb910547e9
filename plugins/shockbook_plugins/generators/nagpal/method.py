"""The paper's five steps, and what is reported beside them."""

from typing import Any

import numpy as np

from shockbook import display
from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated
from shockbook.extension.pricer import Pricer
from shockbook.market import Floats, Shocks
from shockbook_plugins.generators.nagpal.fits import FEWEST_PERIODS, FITS, Fit, bootstrap, one_in
from shockbook_plugins.generators.nagpal.params import NagpalParams
from shockbook_plugins.generators.nagpal.periods import Period, automatic_threshold, stress_periods
from shockbook_plugins.generators.nagpal.search import Search, priced, search
from shockbook_plugins.generators.nagpal.shifts import conditional_shifts

_THRESHOLD_MULTIPLES = (0.5, 0.75, 1.0, 1.25, 1.5)
_RETURN_PERIODS = (1, 2, 3, 5, 7, 10, 15, 25, 50, 100)
_WEAK_PROXY = 0.9
_FAR_FROM_LOSS = 0.1


def nagpal(params: NagpalParams, context: Context) -> Generated:
    """A portfolio's worst past periods, blended and sized to a loss that comes once in N years.

    Finds the non-overlapping periods that lose more than a threshold, takes their frequency, fits their
    losses, reads the loss exceeded with probability 1 / (N x frequency), and gives each factor its best
    linear estimate at that loss. Source: Nagpal (2017), equations 1 to 6.
    """
    with within("portfolio"):
        context.market.portfolio(params.portfolio)
    if params.proxy:
        with within("proxy"):
            context.market.portfolio(params.proxy)
    pricer = context.pricer(params.proxy or params.portfolio, params.engine)
    found = search(params, pricer, context)
    ranked = stress_periods(found.losses)
    if not ranked:
        raise bad_field(
            "where" if params.where else "portfolio", "No period loses money. Relax the conditions or dates."
        )
    all_losses = np.array([period.loss for period in ranked])
    threshold = params.threshold or automatic_threshold(all_losses)
    losses = _above(all_losses, threshold)
    fit, loss = one_in(params.years, losses, threshold, found.years, params.distribution)
    ids, changes, unshocked = _changes(context, found, ranked[: len(losses)])
    shocks, variances = _shifts(context, ids, changes, losses, loss)
    if not 10 <= len(losses) <= 30:
        context.note(f"The threshold leaves {len(losses)} periods, and the method is meant for 10 to 30.")
    if (pnl := _pnl(pricer, shocks)) is not None and abs(pnl + loss) > _FAR_FROM_LOSS * loss:
        context.note(
            f"The shifts give a P&L of {display.number(pnl, signed=True)}, far from the fitted loss of "
            f"{display.number(loss)}: the portfolio is not linear, and its bad periods partly cancel when "
            "blended. Keep to one direction with `where`, or give that loss to the generator reverse."
        )

    calibration = {
        "threshold": threshold,
        "history_years": found.years,
        "frequency": len(losses) / found.years,
        "distribution": params.distribution,
        "fit": fit.parameters,
        "loss": loss,
    }
    context.calibrated("loss distribution", calibration)
    details = {
        "loss": loss,
        "pnl_of_shifts": pnl,
        **calibration,
        "percentile": 100 * (1 - found.years / (params.years * len(losses))),
        "start": found.rows[0],
        "end": found.rows[-1],
        "max_days": found.max_days,
        "interval": _interval(params, losses, threshold, found.years, context),
        "loss_by_distribution": {name: _loss(params, losses, threshold, found.years, name) for name in FITS},
        "periods": [
            {"start": found.rows[p.start], "end": found.rows[p.end], "loss": p.loss}
            for p in ranked[: len(losses)]
        ],
        "return_periods": _curve(fit, found.years / len(losses)),
        "sensitivity": _sensitivity(params, context, pricer, found, ranked, threshold),
        "errors": [
            {"factor": id, "error_variance": variance, "error_sd": np.sqrt(variance)}
            for id, variance in zip(ids, variances, strict=True)
        ],
    }
    if params.proxy:
        details["proxy"] = _proxy(params, context, found, shocks)
    anchors = tuple(id for id in pricer.factors if id in shocks)
    return Generated(shocks, anchors=anchors, details=details, unshocked=unshocked)


def _above(losses: Floats, threshold: float) -> Floats:
    return losses[losses > threshold * (1 + 1e-12)]


def _ends(context: Context, ids: list[str], found: Search, periods: list[Period]) -> tuple[Floats, Floats]:
    levels = context.market.history.levels(ids, found.rows)
    return levels[[period.start for period in periods]], levels[[period.end for period in periods]]


def _changes(
    context: Context, found: Search, periods: list[Period]
) -> tuple[list[str], Floats, dict[str, str]]:
    """The factors that can be estimated, their changes in each period, and why the rest cannot."""
    market = context.market
    ids = np.array(market.factors.index, dtype=object)
    start, end = _ends(context, list(ids), found, periods)
    changes = market.changes(ids, start, end)
    absent = (np.isnan(start) | np.isnan(end)).any(axis=0)
    usable = ~absent & ((~np.isnan(changes)).sum(axis=0) >= FEWEST_PERIODS)
    if (partly := usable & np.isnan(changes).any(axis=0)).any():
        context.note(
            f"Periods with a level at or under zero are left out of the estimate for {listing(ids[partly])}."
        )
    unshocked = dict.fromkeys(ids[~usable], "levels of zero or less in the stress periods")
    unshocked |= dict.fromkeys(ids[absent], "no history in some of the stress periods")
    return list(ids[usable]), changes[:, usable], unshocked


def _shifts(
    context: Context, ids: list[str], changes: Floats, losses: Floats, loss: float
) -> tuple[Shocks, Floats]:
    logs = context.market.in_logs(ids)
    modelled = changes.copy()
    modelled[:, logs] = 100 * np.log1p(changes[:, logs] / 100)
    shifts, variances = conditional_shifts(modelled, losses, loss)
    shifts[logs] = 100 * np.expm1(shifts[logs] / 100)
    return context.market.shocks(ids, shifts, "implied"), variances


def _pnl(pricer: Pricer, shocks: Shocks) -> float | None:
    if not all(id in shocks for id in pricer.factors):
        return None
    return float(pricer.totals(shocks.values[:, shocks.ids.get_indexer(pricer.factors)])[0])


def _loss(
    params: NagpalParams, losses: Floats, threshold: float, span: float, distribution: str
) -> float | None:
    """None where this variation of the method has no answer."""
    try:
        return one_in(params.years, losses, threshold, span, distribution)[1]
    except BadInput:
        return None


def _interval(params: NagpalParams, losses: Floats, threshold: float, span: float, context: Context) -> Any:
    found = bootstrap(
        params.years, losses, threshold, span, params.distribution, params.resamples, params.seed
    )
    if len(found) < 0.95 * params.resamples:
        context.note(
            f"Only {len(found)} of {params.resamples} resamples could be fitted, so trust the interval less."
        )
    if not len(found):
        return None
    low, high = np.quantile(found, [(1 - params.confidence) / 2, (1 + params.confidence) / 2])
    return {"low": low, "high": high, "confidence": params.confidence, "resamples": len(found)}


def _curve(fit: Fit, spacing: float) -> list[dict[str, float]]:
    return [
        {"years": years, "loss": fit.exceeded_with(spacing / years)}
        for years in _RETURN_PERIODS
        if years > spacing
    ]


def _sensitivity(
    params: NagpalParams,
    context: Context,
    pricer: Pricer,
    found: Search,
    ranked: list[Period],
    threshold: float,
) -> list[dict[str, Any]]:
    """The loss, and the shifts of the portfolio's own factors, at other thresholds."""
    ids, rows = list(pricer.factors), []
    changes = context.market.changes(ids, *_ends(context, ids, found, ranked))
    for multiple in _THRESHOLD_MULTIPLES:
        losses = _above(np.array([period.loss for period in ranked]), threshold * multiple)
        loss = _loss(params, losses, threshold * multiple, found.years, params.distribution)
        shifts = (
            None if loss is None else _shifts(context, ids, changes[: len(losses)], losses, loss)[0].row()
        )
        rows.append(
            {"threshold": threshold * multiple, "periods": len(losses), "loss": loss, "shifts": shifts}
        )
    return rows


def _proxy(params: NagpalParams, context: Context, found: Search, shocks: Shocks) -> dict[str, Any]:
    """How the proxy's daily P&L has tracked the real portfolio's, and what the shifts cost the real one."""
    market, daily = context.market, []
    real = context.pricer(params.portfolio)
    for pricer in (real, context.pricer(str(params.proxy), params.engine)):
        levels = market.history.levels(pricer.factors, found.rows)
        daily.append(priced(pricer, market.changes(pricer.factors, levels[:-1], levels[1:])))
    both = np.array(daily)[:, ~np.isnan(daily).any(axis=0)]
    correlation = (
        float(np.asarray(np.corrcoef(both))[0, 1])
        if both.shape[1] > 2 and np.ptp(both, axis=1).all()
        else None
    )
    if correlation is None:
        context.note(f"{params.portfolio} cannot be priced on enough of the history to test the proxy.")
    elif correlation < _WEAK_PROXY:
        context.note(
            f"The proxy's daily P&L has a correlation of only {correlation:.2f} with {params.portfolio}'s."
        )
    return {
        "name": params.proxy,
        "correlation": correlation,
        "days": both.shape[1],
        "portfolio_pnl": _pnl(real, shocks),
    }
