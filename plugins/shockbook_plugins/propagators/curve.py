"""Points on a curve or a volatility surface, between the factors that are its nodes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.extension.propagator import Links, Propagator
from shockbook.market import Floats
from shockbook.market.selection import years_of
from shockbook.model import Model
from shockbook_plugins.propagators.rows import column, refuse, require_same_unit

_SECOND_AXES = ("moneyness", "strike", "underlying_tenor")


class CurveParams(Model):
    bridge: bool = True
    """Interpolate across a node that the scenario does not shock. If false, that node counts as unmoved."""


@dataclass(frozen=True, eq=False)
class _Curve:
    """Both frames have `id`, `x` (years) and `y` (the second axis of a surface, or 0)."""

    nodes: pd.DataFrame
    points: pd.DataFrame


def curve(params: CurveParams, rows: pd.DataFrame, context: Context) -> Links:
    """The shock at the driver's tenor: linear between the nodes' shocks, and flat beyond the last.

    On a surface it is linear along the second axis at each of the two nearest tenors, and then between them.
    """
    require_same_unit(rows[rows["factor"] != ""], "curve", context)
    curves = list(_curves(rows, context.market.factors.reset_index()))

    def without(missing: pd.Index) -> Links:
        bridged, skipped = [], []
        for one in curves:
            absent = one.nodes["id"].isin(missing)
            bridged.append(one if absent.all() else _Curve(one.nodes[~absent], one.points))
            skipped += [] if absent.all() else list(one.nodes["id"][absent])
        if leaning := [id for id in dict.fromkeys(skipped) if id in used]:
            context.note(
                f"{listing(leaning)} has no shock, so the drivers near it on its curve follow the nearest "
                "nodes that have one. Give it a shock of zero to hold it still."
            )
        return _links(bridged)

    links = _links(curves)
    used = set(links.source.unique())
    return replace(links, without=without if params.bridge else None)


def _links(curves: list[_Curve]) -> Links:
    table = pd.concat([part for one in curves for part in _interpolate(one)], ignore_index=True)

    def describe(place: int) -> str:
        row = table.iloc[place]
        if row["flat"]:
            return f"{row['point']} lies beyond the nodes, so it is flat from {row['node']}"
        return f"the weight of {row['node']} at {row['point']}"

    return Links(table["driver"], table["source"], table["weight"], describe=describe)


def _interpolate(one: _Curve) -> Iterator[pd.DataFrame]:
    tenors, x, y = np.unique(one.nodes["x"]), one.points["x"].to_numpy(), one.points["y"].to_numpy()
    for tenor, along in zip(tenors, _hats(x, tenors), strict=True):
        near = np.flatnonzero(along)
        smile = one.nodes[one.nodes["x"] == tenor].sort_values("y")
        knots = smile["y"].to_numpy()
        flat = _outside(x[near], tenors) | _outside(y[near], knots)
        for id, label, across in zip(smile["id"], smile["label"], _hats(y[near], knots), strict=True):
            linked = across != 0
            points = one.points.iloc[near[linked]]
            yield pd.DataFrame(
                {
                    "driver": points["id"],
                    "source": id,
                    "weight": (along[near] * across)[linked],
                    "point": points["label"],
                    "node": label,
                    "flat": flat[linked],
                }
            )


def _hats(points: Floats, knots: Floats) -> Iterator[Floats]:
    """Each knot's weight at the points."""
    return (np.interp(points, knots, unit) for unit in np.eye(len(knots)))


def _outside(points: Floats, knots: Floats) -> np.typing.NDArray[np.bool_]:
    return np.asarray((points < knots[0]) | (points > knots[-1]), dtype=bool)


def _curves(rows: pd.DataFrame, factors: pd.DataFrame) -> Iterator[_Curve]:
    """Each curve that some driver lies on."""
    refuse(rows, rows["tenor"] == "", "has no tenor, which the curve method needs. Give one, such as 7Y.")
    refuse(
        rows,
        (rows["factor"] != "") & ~rows["factor"].isin(factors["id"]),
        "follows the driver {factor}, but a curve's nodes are factors. Name one of them.",
    )
    rows = rows.assign(currency=column(rows, "currency").str.upper(), curve=column(rows, "curve"))
    factors = factors.assign(curve=column(factors, "curve"))
    named: dict[str, list[str]] = {}
    for id, factor in rows.loc[rows["id"].duplicated(keep=False), ["id", "factor"]].to_numpy():
        named.setdefault(id, []).append(factor)
    points = rows.drop_duplicates("id").reset_index(drop=True)
    lists = {id: tuple(sorted(set(nodes))) for id, nodes in named.items()}
    points["nodes"] = pd.factorize(points["id"].map(lambda id: lists.get(id, ())))[0] if lists else 0
    points["anchor"] = points["factor"].mask(points["id"].isin(list(lists)), "")
    for _, group in points.groupby(
        ["nodes", "anchor", "asset_class", "unit", "currency", "curve"], sort=False
    ):
        first = group.iloc[0]
        listed = lists.get(first["id"])
        nodes = factors[factors["id"].isin(listed)] if listed else _nodes(first, factors)
        yield _placed(nodes, group)


def _nodes(driver: pd.Series, factors: pd.DataFrame) -> pd.DataFrame:
    """The factors with a tenor that are like the driver's factor or, if it names none, like the driver."""
    keys = ["asset_class", "unit", "currency", "curve"]
    if driver["factor"]:
        like = factors[factors["id"] == driver["factor"]].iloc[0]
        if not like["tenor"]:
            raise BadInput(
                f"The driver {driver['id']} lies on the curve of {like['id']}, which has no tenor."
            )
    else:
        like, keys = driver, [key for key in keys if driver[key]]
    nodes = factors[(factors[keys] == like[keys]).all(axis=1) & (factors["tenor"] != "")]
    if nodes.empty:
        raise BadInput(
            f"The driver {driver['id']} lies on no curve: no factor has a tenor and the "
            f"{', '.join(f'{key} {like[key]}' for key in keys)}. Name one of its nodes under `factor`."
        )
    if len(distinct := nodes.drop_duplicates(["currency", "curve"])) > 1:
        raise BadInput(
            f"The driver {driver['id']} could lie on the curve of any of {listing(distinct['id'])}. "
            "Name one of its nodes under `factor`."
        )
    return nodes


def _placed(nodes: pd.DataFrame, points: pd.DataFrame) -> _Curve:
    driver = points["id"].iloc[0]
    axis = next((name for name in _SECOND_AXES if (column(nodes, name) != "").any()), None)

    def located(frame: pd.DataFrame) -> pd.DataFrame:
        second = column(frame, axis or "")
        return pd.DataFrame(
            {
                "id": frame["id"],
                "x": years_of(frame["tenor"]),
                "y": _second_axis(second) if axis else 0.0,
                "label": frame["tenor"] + (" by " + second if axis else ""),
            }
        )

    nodes, placed = located(nodes), located(points)
    refuse(points, placed["x"].isna(), "has the tenor {tenor}, which cannot be read. Write it like 6M or 7Y.")
    refuse(points, placed["y"].isna(), f"lies on a surface, so it needs a number or a tenor under `{axis}`.")
    if len(unread := nodes["id"][nodes[["x", "y"]].isna().any(axis=1)]):
        raise BadInput(
            f"The driver {driver} lies on a curve with {listing(unread)}, whose tenor"
            f"{f' or {axis}' if axis else ''} cannot be read. Correct it in the factor file."
        )
    if len(twins := nodes["id"][nodes.duplicated(["x", "y"], keep=False)]):
        raise BadInput(
            f"The driver {driver} lies on a curve where {listing(twins)} share a place. Tell their curves "
            "apart in a `curve` column of the factor file, or give the driver a row for each of its nodes."
        )
    return _Curve(nodes, placed)


def _second_axis(texts: pd.Series) -> Floats:
    """Numbers, with `90%` as 0.9, or else tenors in years. NaN for anything else."""
    plain = texts.where(texts.str.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)%?"), "nan")
    given = plain.str.removesuffix("%").astype(float) / np.where(plain.str.endswith("%"), 100, 1)
    return np.where(given.isna(), years_of(texts), given)


CURVE = Propagator(name="curve", version="1", params=CurveParams, run=curve)
