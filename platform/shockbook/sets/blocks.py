"""A block's way from its rule and raw history to a calibrated model."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from shockbook.components.component import Bound, C
from shockbook.components.context import Context
from shockbook.components.validation import plain_data
from shockbook.errors import BadInput, bad_field, listing, suggestion, within
from shockbook.market import Dates, Floats
from shockbook.market.history import MAX_GAP
from shockbook.risk.simulation import (
    LeftOut,
    Marginal,
    Preprocessor,
    Process,
    Sample,
    Transformation,
    Transformed,
    leave_out,
)
from shockbook.sets.definition import Block, Part


def bind(context: Context, kind: type[C], part: Part) -> Bound[C]:
    return context.use(kind, part.kind, part.params)


@dataclass(frozen=True, eq=False)
class Members:
    """A block with its rule applied and its parts found."""

    block: Block
    place: tuple[str, str]
    groups: dict[str, pd.Index]
    ids: pd.Index
    reads: pd.Index
    """Other series that its preprocessors need."""
    preprocessors: tuple[Bound[Preprocessor], ...]
    transformation: Bound[Transformation] | None
    model: Bound[Process]


@dataclass(frozen=True, eq=False)
class FactorCurve:
    """Factors, and the columns that are modelled for them: themselves, unless they are transformed."""

    name: str
    start: pd.Series
    columns: pd.Index
    transformed: Transformed | None


@dataclass(frozen=True, eq=False)
class Fitted:
    members: Members
    curves: tuple[FactorCurve, ...]
    levels: pd.DataFrame
    marginal: Marginal
    cleaned: list[dict[str, Any]]


def members_of(block: Block, index: int, context: Context) -> Members:
    place, factors = ("blocks", str(index)), context.market.factors
    with within(*place, "select"):
        ids = block.select.pick(context.market)
    preprocessors = []
    for step, part in enumerate(block.preprocess):
        with within(*place, "preprocess", str(step)):
            preprocessors.append(bind(context, Preprocessor, part))
    # A rule such as "all FX" also picks the bids and asks, which are inputs and not members.
    ids = ids[~ids.isin(_reads(preprocessors, ids))]
    reads = _reads(preprocessors, ids)
    with within(*place, "preprocess"):
        context.market.require_factors(reads)
    for column in block.split_by:
        if column not in factors:
            message = f"The factors have no column {column}. {suggestion(column, factors.columns)}"
            raise bad_field((*place, "split_by"), message)
    cells = factors.loc[ids, list(block.split_by)].fillna("").astype("str").to_numpy()
    labels = pd.Series([".".join([block.name, *row]) for row in cells])
    groups = {str(name): ids[rows.index] for name, rows in labels.groupby(labels, sort=False)}
    with within(*place, "transform"):
        transformation = bind(context, Transformation, block.transform) if block.transform else None
    with within(*place, "model"):
        model = bind(context, Process, block.model)
    return Members(block, place, groups, ids, reads, tuple(preprocessors), transformation, model)


def _reads(preprocessors: list[Bound[Preprocessor]], ids: pd.Index) -> pd.Index:
    reads: list[str] = []
    for one in preprocessors:
        with one.guard():
            reads += one.component.reads(one.params, list(ids)) if one.component.reads else []
    return pd.Index(reads, dtype="str").unique()


def _observed(context: Context, ids: pd.Index, rows: Dates) -> Floats:
    """Levels on `rows`, with nothing carried forward."""
    levels = np.full((len(ids), len(rows)), np.nan)
    for column, (dates, values) in zip(levels, map(context.market.history.series, ids), strict=True):
        if len(dates):
            at = np.minimum(np.searchsorted(dates, rows), len(dates) - 1)
            found = dates[at] == rows
            column[found] = values[at[found]]
    return levels.T


def preprocess(members: Members, base: Sample, context: Context) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    """The members' levels, cleaned and carried over short gaps, and what each preprocessor did to them."""
    index, ids, cleaned = base.table.index, members.ids.append(members.reads), []
    table = pd.DataFrame(_observed(context, ids, index.to_numpy().astype("datetime64[D]")), index, ids)
    for step, one in enumerate(members.preprocessors):
        with within(*members.place, "preprocess", str(step)):
            result = one(replace(base, table=table.copy(deep=False), groups=members.groups), context)
        if not (
            isinstance(result, pd.DataFrame) and result.index.equals(index) and result.columns.equals(ids)
        ):
            raise one.fault("did not return a table with the rows and columns that it was given")
        with one.guard():
            before, after = table[members.ids].to_numpy(), result[members.ids].to_numpy(dtype=float)
        if np.isinf(after).any():
            raise one.fault("returned levels that are not finite")
        was, now = ~np.isnan(before), ~np.isnan(after)
        effects = {"removed": was & ~now, "filled": now & ~was, "changed": was & now & (before != after)}
        cleaned.append({"name": one.component.name, **{key: int(at.sum()) for key, at in effects.items()}})
        for what, at in effects.items():
            if at.any():
                context.note(
                    f"Block {members.block.name}: {one.component.name} {what} {at.sum():,} of the levels of "
                    f"{listing(members.ids[at.any(axis=0)])}; "
                    f"the last is of {index[at.any(axis=1)][-1].date()}."
                )
        table = result
    return table[members.ids].ffill(limit=MAX_GAP), cleaned


def fit(
    members: Members, table: pd.DataFrame, cleaned: list[dict[str, Any]], base: Sample, context: Context
) -> Fitted:
    """Transform and model the factors in `table`. Raises `LeftOut`, by factor, if some cannot be."""
    ids, today = table.columns, table.iloc[-1]
    leave_out(ids, today.isna(), f"it has no level on {table.index[-1].date()}; set `as_of`, or import more")
    leave_out(
        ids, (today <= 0) & context.market.relative(ids), "its level is not positive, so it has no % shock"
    )
    if members.transformation is None:
        curves, levels = [FactorCurve(members.block.name, today, ids, None)], table
    else:
        curves = _transform(members, members.transformation, replace(base, table=table), context)
        frames = [one.transformed.levels.set_axis(one.columns, axis=1) for one in curves if one.transformed]
        levels = pd.DataFrame(np.hstack(frames), table.index, [name for one in frames for name in one])
    sample = replace(base, table=levels.copy(deep=False), abstract=members.transformation is not None)
    with within(*members.place, "model"), by_factor(curves):
        marginal = members.model(sample, context)
    return Fitted(members, tuple(curves), levels, checked(marginal, levels, members.model), cleaned)


def checked(marginal: object, levels: pd.DataFrame, model: Bound[Process]) -> Marginal:
    if not isinstance(marginal, Marginal):
        raise model.fault(f"returned {type(marginal).__name__} in place of Marginal")
    with model.guard():
        vectors = [*marginal.parameters.values(), *([] if marginal.speed is None else [marginal.speed])]
        if marginal.residuals.shape != levels.shape or any(
            np.shape(one) != levels.shape[1:] for one in vectors
        ):
            raise ValueError("its residuals or parameters do not match the sample's columns")
        plain_data(vectors)
    return marginal


@contextmanager
def by_factor(curves: list[FactorCurve]) -> Iterator[None]:
    """Turn columns that are left out into factors: a curve goes with any of its abstract factors."""
    try:
        yield
    except LeftOut as error:
        reasons: dict[str, str] = {}
        for curve in curves:
            for name in filter(error.reasons.__contains__, curve.columns):
                why = error.reasons[name]
                whole = curve.transformed is not None
                reasons |= dict.fromkeys(curve.start.index, f"{name}: {why}") if whole else {name: why}
        raise LeftOut(reasons) from None


def _transform(
    members: Members, part: Bound[Transformation], sample: Sample, context: Context
) -> list[FactorCurve]:
    # Sets, since `isin` reads all of its argument on every call, and there may be hundreds of curves.
    curves, kept, factors = [], set(sample.table.columns), set(context.market.factors.index)
    left_out: dict[str, str] = {}
    for name, group in members.groups.items():
        table = sample.table[[id for id in group if id in kept]]
        if table.empty:
            continue
        try:
            with within(*members.place, "transform"):
                result = part(replace(sample, table=table.copy(deep=False)), context)
        except LeftOut as error:
            left_out |= error.reasons
            continue
        if not isinstance(result, Transformed):
            raise part.fault(f"returned {type(result).__name__} in place of Transformed")
        with part.guard():
            plain_data(result.details)
            again, today = result.invert(result.levels.to_numpy()[-1:])[0], table.to_numpy()[-1]
            if not result.levels.index.equals(table.index) or not np.allclose(again, today, 1e-9, 1e-9):
                raise ValueError("inverting it does not give today's levels back")
        columns = pd.Index([f"{name}.{column}" for column in result.levels.columns])
        if factors.intersection(columns):
            raise BadInput(f"A factor bears the name of one of {listing(columns)}. Rename the block.")
        curves.append(FactorCurve(name, table.iloc[-1], columns, result))
    if left_out:
        raise LeftOut(left_out)
    return curves
