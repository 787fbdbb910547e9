"""A factor's conditional mean given the shocked factors, on history or on the reference covariance.

Both take log changes of `%` factors, so that no price falls by more than all of it. A ridge that grows with
the number of shocked factors keeps those that move nearly as one, as a curve's do, from giving wild weights.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from shockbook.components.context import Context
from shockbook.market import Floats, Market
from shockbook.risk.reference import reference_covariance
from shockbook.scenarios.fills.settings import FillRules
from shockbook.units import trading_days

_WEEK = 5
_PRESENT = 0.8
"""The share of a factor's weeks that a shocked factor needs history for, to be used."""
_REFERENCE_WEEKS = 260
"""The reference covariance is trusted as far as five years of a workspace's own."""


class Regression(NamedTuple):
    on: Sequence[str]
    betas: Floats
    r2: float


def in_logs(values: Floats, relative: np.ndarray) -> Floats:
    return np.where(relative, 100 * np.log(np.maximum(1 + values / 100, 1e-4)), values)


def from_logs(values: Floats, relative: bool) -> Floats:
    return 100 * np.expm1(values / 100) if relative else values


def on_history(
    ids: Sequence[str], given: Sequence[str], rules: FillRules, context: Context
) -> Iterator[tuple[str, Regression]]:
    """On overlapping weekly changes, up to the last day that both sides have or the context's date."""
    market, history = context.market, context.market.history
    given = [id for id in given if id in history.ids]
    if not given:
        return
    latest = min(context.as_of, max(history.series(id).dates[-1].item() for id in given))
    ending: dict[date, list[str]] = {}
    for id in filter(history.ids.__contains__, ids):
        ending.setdefault(min(history.series(id).dates[-1].item(), latest), []).append(id)
    for last, some in ending.items():
        back = np.arange(-trading_days(rules.look_back) - _WEEK, 1)
        rows = np.busday_offset(np.datetime64(last), back, roll="backward")
        known, wanted = _weekly(market, given, rows), _weekly(market, some, rows)
        alike: dict[bytes, list[int]] = {}
        for at, seen in enumerate(np.isfinite(wanted).T):
            alike.setdefault(seen.tobytes(), []).append(at)
        for places in alike.values():
            seen = np.isfinite(wanted[:, places[0]])
            if seen.sum() < _WEEK * rules.fewest_weeks:
                continue
            x, y = known[seen], wanted[seen][:, places]
            usable = (np.isfinite(x).mean(axis=0) >= _PRESENT) & (np.nan_to_num(x) != 0).any(axis=0)
            x = x[:, usable]
            whole = np.isfinite(x).all(axis=1)
            if not usable.any() or whole.sum() < _WEEK * rules.fewest_weeks:
                continue
            x, y, on = x[whole], y[whole], [given[at] for at in np.flatnonzero(usable)]
            variances = (y**2).sum(axis=0)
            betas, explained = _ridge(x.T @ x, x.T @ y, len(x) / _WEEK)
            for column, at in enumerate(places):
                if variances[column]:
                    yield some[at], Regression(on, betas[:, column], explained[column] / variances[column])


def on_reference(
    ids: Sequence[str], given: Sequence[str], standard: Mapping[str, str], edition: str
) -> Iterator[tuple[str, Regression]]:
    """`standard` gives a factor's series, with a minus if it is quoted the other way round."""
    series, covariance = reference_covariance(edition)
    place = {name: at for at, name in enumerate(series)}
    found = {
        id: (place[bare], -1.0 if bare != name else 1.0)
        for id, name in standard.items()
        if (bare := name.removeprefix("-")) in place
    }
    # Of two ids for one series, one is enough.
    on = list({found[id][0]: id for id in reversed(given) if id in found}.values())[::-1]
    if not on or not (ids := [id for id in ids if id in found]):
        return
    places, signs = map(np.array, zip(*(found[id] for id in (*on, *ids)), strict=True))
    matrix, count = covariance[np.ix_(places, places)] * np.outer(signs, signs), len(on)
    betas, explained = _ridge(matrix[:count, :count], matrix[:count, count:], _REFERENCE_WEEKS)
    for at, id in enumerate(ids):
        yield id, Regression(on, betas[:, at], explained[at] / matrix[count + at, count + at])


def _ridge(among: Floats, between: Floats, weeks: float) -> tuple[Floats, Floats]:
    """The betas, and the variance that they explain. With one shocked factor, they are the plain ones."""
    sds = np.sqrt(among.diagonal())
    penalty = (len(sds) - 1) / (2 * weeks)
    scaled = np.linalg.solve(among / np.outer(sds, sds) + penalty * np.eye(len(sds)), between / sds[:, None])
    betas = scaled / sds[:, None]
    return betas, (betas * between).sum(axis=0)


def _weekly(market: Market, ids: Sequence[str], rows: np.ndarray) -> Floats:
    levels = market.history.levels(ids, rows)
    return in_logs(market.changes(ids, levels[:-_WEEK], levels[_WEEK:]), market.relative(ids))
