"""Each scenario's expected returns and covariance, in %: as given, or from the library and history."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from shockbook.analysis.decisions.event_safe.problem import Asset, EventSafeProblem, Outlook
from shockbook.analysis.decisions.holdings import price_totals
from shockbook.analysis.decisions.inputs import DecisionInputs
from shockbook.components.context import Context
from shockbook.components.pricer import Pricer
from shockbook.errors import BadInput, bad_field, listing, suggestion, within
from shockbook.market import Floats
from shockbook.risk.covariance import CovarianceSpec, estimate
from shockbook.risk.materiality import links_of
from shockbook.risk.repair import nearest_correlation


class Moments(NamedTuple):
    returns: Floats
    covariance: Floats | None


def moments_of(problem: EventSafeProblem, inputs: DecisionInputs) -> dict[str, Moments]:
    context, moments = inputs.context(None, problem.horizon), {}
    covariance: Floats | None
    for name, outlook in problem.scenarios.items():
        with within("scenarios", name):
            returns = _returns(problem, outlook, inputs)
            if outlook.covariance:
                with within("covariance"):
                    covariance = _estimated(problem, outlook.covariance, context)
            else:
                covariance = _given(problem.names, name, outlook, context) if outlook.volatilities else None
        moments[name] = Moments(returns, covariance)
    return moments


def mixture(problem: EventSafeProblem, moments: Mapping[str, Moments], context: Context) -> Moments:
    """Mean r = sum p r_s, and covariance sum p (V_s + (r_s - r)(r_s - r)'): the law of total variance."""
    shares = np.array([one.probability or 0.0 for one in problem.scenarios.values()]) / 100
    returns = np.array([one.returns for one in moments.values()])
    gaps = returns - shares @ returns
    covariance = gaps.T * shares @ gaps
    for share, one in zip(shares, moments.values(), strict=True):
        if one.covariance is not None:
            covariance += share * one.covariance
    if certain := [name for name, one in moments.items() if one.covariance is None]:
        context.note(f"No risk is given within {listing(certain)}, so the returns there count as certain.")
    return Moments(shares @ returns, covariance)


def _in_order(names: list[str], key: str, given: Mapping[str, float]) -> Floats:
    if unknown := [name for name in given if name not in names]:
        raise bad_field((key, unknown[0]), f"{unknown[0]} is not an asset. {suggestion(unknown[0], names)}")
    if absent := [name for name in names if name not in given]:
        raise bad_field(key, f"There is no figure for {listing(absent)}. Give one for every asset.")
    return np.array([given[name] for name in names])


def _returns(problem: EventSafeProblem, outlook: Outlook, inputs: DecisionInputs) -> Floats:
    returns = dict(outlook.returns)
    if outlook.library:
        with within("library"):
            version = inputs.version(
                outlook.library, None if outlook.version == "newest" else outlook.version
            )
            context = version.prepare(inputs.context)
            if version.shocks.steps:
                context.note(
                    f"{version.title} is a path. Its step {version.shocks.steps[version.peak].time} is used."
                )
            for asset in problem.assets:
                if asset.name in returns:
                    continue
                totals = price_totals(_pricer(asset, context), version, context, outlook.fill)
                # A record from before coverage was measured must still replay.
                holes = () if totals.coverage.complete or context.replaying else totals.coverage.holes
                if missing := totals.unshocked or [one.id for one in holes]:
                    fills = " Or add `fill: true` here." * bool(totals.coverage.holes and not outlook.fill)
                    raise BadInput(
                        f"{version.title} has {'no' if totals.unshocked else 'only part of a'} shock for "
                        f"{listing(missing)}, which {asset.name} depends "
                        f"on. Give that asset's return under `returns`, or shock it.{fills}"
                    )
                returns[asset.name] = totals.steps[version.peak] * _per_hundred(asset) + asset.carry
    return _in_order(problem.names, "returns", returns)


def _per_hundred(asset: Asset) -> float:
    return 100 / asset.value if asset.value else 1.0


def _pricer(asset: Asset, context: Context) -> Pricer:
    if asset.by_name and context.market.definitions["unit"].get(asset.name) != "%":
        raise BadInput(
            f"{asset.name} is not a factor or driver that moves in %, so its return is not known. "
            "Give the asset a `delta`: its return in % for each unit of shock, or {} for cash."
        )
    return asset.pricer(context)


def _given(names: list[str], scenario: str, outlook: Outlook, context: Context) -> Floats:
    volatilities, rows = _in_order(names, "volatilities", outlook.volatilities), outlook.correlations
    rows = rows or (((1.0,),) if len(names) == 1 else ())
    if {len(rows), *map(len, rows)} != {len(names)}:
        raise bad_field("correlations", f"Give {len(names)} rows of {len(names)}, in the order of `assets`.")
    matrix = np.array(rows)
    wrong = (np.abs(matrix - matrix.T) > 1e-9) | (np.abs(matrix) > 1 + 1e-9)
    for row, column in np.argwhere(wrong | np.diag(np.abs(np.diag(matrix) - 1) > 1e-9))[:1]:
        raise bad_field(
            ("correlations", str(row)),
            f"The correlation of {names[row]} with {names[column]} cannot be {matrix[row, column]:g}. Each "
            "must be from -1 to 1, the same both ways round, and 1 for an asset with itself.",
        )
    repair = nearest_correlation(matrix)
    if repair.distance > 1e-8:
        context.note(f"{scenario}: {repair.describe(names)}")
    return repair.matrix * volatilities * volatilities[:, None]


def _estimated(problem: EventSafeProblem, spec: CovarianceSpec, context: Context) -> Floats:
    """D S D', where D holds each asset's deltas to the factors."""
    import pandas as pd

    if problem.horizon is None:
        raise BadInput("Risk from history needs a time. Add one at the top, such as `horizon: 1Y`.")
    rows = []
    for asset in problem.assets:
        pricer = _pricer(asset, context)
        if pricer.unreached:
            raise BadInput(f"No factor moves {listing(pricer.unreached)}, so {asset.name}'s risk is unknown.")
        if pricer.form is None or pricer.form.gamma.count_nonzero():
            context.note(f"The risk of {asset.name} is that of its deltas alone.")
        factors, weights = links_of(list(pricer.exposures), context)
        deltas = weights.T @ np.array(list(pricer.exposures.values())) * _per_hundred(asset)
        rows.append(dict(zip(factors, deltas, strict=True)))
    table = pd.DataFrame(rows).fillna(0.0)
    exposures: Floats = table.to_numpy()
    return exposures @ estimate(spec, table.columns, context, ()).matrix() @ exposures.T
