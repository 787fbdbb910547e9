"""Tiers 3 and 4 as tables and charts."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from shockbook.extension.exporter import Dossier
from shockbook.market.selection import years_of
from shockbook_plugins.evidence.bounds import PageLimits
from shockbook_plugins.evidence.charts import Line, line, span

_MOST_CHARTS = 9
_STEPS_ACROSS = 7


def factor_tier(dossier: Dossier, most: int, bounds: PageLimits) -> dict[str, Any]:
    version, market = dossier.version, dossier.market
    shocks = version.table()[: version.factor_count].set_index("id")
    table = shocks.join(market.factors[["name", "asset_class", "quoted", "currency", "tenor", "role"]])
    table["place"] = np.arange(len(table))
    # Where every factor is an anchor, that tells none from another.
    table["leads"] = table.index.isin(version.anchors) & (len(version.anchors) <= most)
    ranked = _largest(table, table["value"], table["leads"] | (table["source"] == "override"))
    shown = ranked[:most].sort_index(key=market.factors.index.get_indexer)
    bounds.count("Factors' shocks", len(shown), len(table))
    day = version.as_of and market.history.latest(version.anchors or shown.index, version.as_of)
    closes = [day and market.history.close(id, day) for id in shown.index]
    start = np.array([close[1] if close else np.nan for close in closes])
    moved = shown["value"].to_numpy() / market.scales(shown.index)
    reach = shown["value"].abs().groupby(shown["unit"]).transform("max")
    shown = shown.assign(
        start=start,
        stressed=np.where(shown["unit"] == "%", start * (1 + moved), start + moved),
        bar=[span(0, value, -size, size) for value, size in zip(shown["value"], reach, strict=True)],
    )
    unshocked = defaultdict(list)
    for id, why in bounds.first(list(version.unshocked.items()), "Names of unshocked factors", most):
        unshocked[why].append(id)
    return {
        "groups": [
            (name, list(rows.itertuples())) for name, rows in shown.groupby("asset_class", sort=False)
        ],
        "shown": len(shown),
        "unshocked": dict(unshocked),
        "curves": bounds.first(_curves(table), "Charts of curves", _MOST_CHARTS),
        **(_steps(dossier, ranked[:most], bounds) if version.shocks.steps else {}),
    }


def _largest(table: pd.DataFrame, sizes: pd.Series, first: pd.Series) -> pd.DataFrame:
    """`first`, then each asset class's largest in turn, since sizes in different units do not compare."""
    groups = [table["asset_class"], table["unit"]]
    ranks = sizes.abs().groupby(groups).rank(ascending=False, method="first")
    return table.iloc[np.lexsort((ranks.to_numpy(), ~first.to_numpy()))]


def _curves(table: pd.DataFrame) -> list[Line]:
    placed = table.assign(years=years_of(table["tenor"])).dropna(subset="years").sort_values("years")
    return [
        line(
            " ".join(filter(None, (currency, (role or asset_class).replace("_", " "), "by tenor"))),
            unit,
            np.sqrt(rows["years"]).tolist(),
            rows["value"].tolist(),
            rows["tenor"].tolist(),
            None,
        )
        for (asset_class, role, currency, unit), rows in placed.groupby(
            ["asset_class", "role", "currency", "unit"]
        )
        if 3 <= len(rows) <= 60 and rows["years"].is_unique
    ]


def _steps(dossier: Dossier, ranked: pd.DataFrame, bounds: PageLimits) -> dict[str, Any]:
    version = dossier.version
    steps, values = version.shocks.steps, version.shocks.values
    charts = [
        over_steps(dossier, one.Index, one.unit, values[:, one.place].tolist(), version.peak)
        for one in ranked[:_MOST_CHARTS].sort_values("place").itertuples()
    ]
    count = len(bounds.first(steps, "Steps in the table of shocks"))
    factors = list(bounds.first(ranked, "Factors in the table of steps").sort_values("place").itertuples())
    blocks = [range(at, min(at + _STEPS_ACROSS, count)) for at in range(0, count, _STEPS_ACROSS)]
    tables = [
        (
            [steps[row].time for row in rows],
            [(one.Index, one.unit, values[list(rows), one.place].tolist()) for one in factors],
        )
        for rows in blocks
    ]
    return {"paths": charts, "steps": tables}


def over_steps(dossier: Dossier, title: str, unit: str, values: list[float], marked: int) -> Line:
    """A path starts from no shock on day 0. A ladder's rungs share one day, and are spaced evenly."""
    steps = dossier.version.shocks.steps
    days, names = [float(step.days) for step in steps], [step.time for step in steps]
    if is_ladder(dossier):
        return line(title, unit, range(len(steps)), values, names, marked)
    return line(title, unit, [0.0, *days], [0.0, *values], ["0", *names], marked + 1)


def is_ladder(dossier: Dossier) -> bool:
    steps = dossier.version.shocks.steps
    return len({step.days for step in steps}) < len(steps)


def driver_tier(dossier: Dossier, bounds: PageLimits) -> dict[str, Any]:
    frame = dossier.drivers.frame
    rules = frame.groupby(["asset_class", "method", "unit"])["shock"].agg(
        ["size", "count", "min", "median", "max"]
    )
    shocked = frame[frame["shock"].notna()]
    largest = _largest(shocked, shocked["shock"], shocked["state"] == "overridden")
    shown = bounds.first(largest, "Drivers' shocks").sort_values(["asset_class", "unit", "shock"])
    return {
        "count": len(frame),
        "states": dossier.drivers.counts("state") if len(frame) else {},
        "rules": bounds.first(rules.reset_index(), "Groups of drivers", 2 * bounds.rows).to_dict("records"),
        "largest": shown.to_dict("records"),
        "unshocked": bounds.first(frame["id"][frame["shock"].isna()].tolist(), "Names of unshocked drivers"),
    }
