"""From a definition to a plan: step 1 of Reynolds' Table 3."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from shockbook.components.component import Bound
from shockbook.components.context import Context
from shockbook.components.validation import plain_data
from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.market import Step
from shockbook.market.history import MAX_GAP
from shockbook.risk.sample import unbroken
from shockbook.risk.simulation import Codependence, Joint, LeftOut, Modelled, Period, Sample, Sampler
from shockbook.sets.blocks import Fitted, Members, bind, by_factor, checked, fit, members_of, preprocess
from shockbook.sets.definition import SetDefinition
from shockbook.sets.plan import BlockModel, BoundPart, SimulationPlan
from shockbook.units import trading_days

IN_NO_BLOCK = "in no block"
_CELLS_PER_CHUNK = 2**21
_MOST_CELLS = 2**27
_MOST_PER_CHUNK = 4096


@dataclass(frozen=True, eq=False)
class CalibratedSet:
    plan: SimulationPlan
    unshocked: dict[str, str]
    blocks: tuple[dict[str, Any], ...]
    """What each block came to hold, and its parts with their defaults filled in."""
    parts: dict[str, dict[str, Any]]
    """The codependence and the sampler, likewise."""


def calibrate(definition: SetDefinition, context: Context) -> CalibratedSet:
    """Calibrate every part, in a fresh context that has the set's date. The figures go to the context."""
    blocks = [members_of(block, index, context) for index, block in enumerate(definition.blocks)]
    _require_disjoint(blocks)
    with within("codependence"):
        codependence = bind(context, Codependence, definition.codependence)
    with within("sampler"):
        sampler = bind(context, Sampler, definition.sampler)
    times = tuple(Step(time, trading_days(time)) for time in definition.times)
    historical = codependence.component.historical
    days = (1,) * times[-1].days if historical else tuple(np.diff([0, *(one.days for one in times)]).tolist())
    period = codependence.params if isinstance(codependence.params, Period) else Period()
    base = Sample(pd.DataFrame(index=_rows(blocks, context)), days, period, historical=historical)
    with within("codependence"):
        # Here, or a fault in its period would be blamed on the first part to borrow it.
        base.rows(None, context)
    fitted, joint, left_out = _fit_all(blocks, codependence, base, context)
    if joint.scale is not None:
        fitted = _rescaled(fitted, joint)
    factors = context.market.factors.index
    ids = factors[factors.isin([id for one in fitted for curve in one.curves for id in curve.start.index])]
    start = pd.concat([curve.start for one in fitted for curve in one.curves])[ids].to_numpy()
    draws = _draws(definition, joint, sampler, context)
    plan = SimulationPlan(
        ids=ids,
        units=tuple(context.market.units(ids)),
        start=start,
        per_level=context.market.scales(ids) / np.where(context.market.relative(ids), start, 1),
        times=times,
        days=days,
        stages=_stages(fitted, ids),
        joint=joint,
        mix=BoundPart(codependence, joint.mix),
        sampler=sampler,
        draws=draws,
        chunk=_chunk(
            definition, max(joint.dimension, len(days) * len(_names(fitted)), len(times) * len(ids))
        ),
        seed=definition.seed,
    )
    for one in fitted:
        context.calibrated(f"block {one.members.block.name}", _figures(one))
    with codependence.guard():
        context.calibrated("codependence", plain_data(joint.details))
    reasons = {id: f"an input of block {one.block.name}" for one in blocks for id in one.reads} | left_out
    unshocked = {id: reasons.get(id, IN_NO_BLOCK) for id in factors[~factors.isin(ids)]}
    for reason in dict.fromkeys(unshocked.values()):
        context.note(
            f"No shocks for {listing(id for id, why in unshocked.items() if why == reason)}: {reason}."
        )
    parts = {"codependence": {**_shown(codependence), "historical": historical}}
    if joint.dimension:
        parts["sampler"] = _shown(sampler)
    return CalibratedSet(plan, unshocked, tuple(map(_contents, fitted)), parts)


def _require_disjoint(blocks: list[Members]) -> None:
    for index, later in enumerate(blocks):
        for earlier in blocks[:index]:
            if len(shared := later.ids.intersection(earlier.ids)):
                raise bad_field(
                    (*later.place, "select"),
                    f"Both the blocks {earlier.block.name} and {later.block.name} hold {listing(shared)}. "
                    "Take them out of one, with `exclude`.",
                )


def _rows(blocks: list[Members], context: Context) -> pd.DatetimeIndex:
    leading, as_of = [id for one in blocks for id in (*one.ids, *one.reads)], context.as_of
    rows = context.market.history.rows(leading, end=as_of)
    day = context.market.history.latest(leading, as_of)
    if not len(rows) or np.busday_count(rows[-1], np.datetime64(day)) > MAX_GAP:
        fix = f"The last is of {rows[-1]}: set `as_of`, or import more." if len(rows) else "Import history."
        raise bad_field("as_of", f"No factor of the set has a level on {as_of}. {fix}")
    if rows[-1].item() != as_of:
        context.note(f"{as_of} has no close for the set's factors, so it starts from that of {rows[-1]}.")
    # A hole in every series gets its weekdays back, empty, so that the move across it is no day's change.
    holes = [np.arange(rows[at], rows[at + 1]) for at in np.flatnonzero(~unbroken(rows, 1))]
    rows = np.unique(np.concatenate([rows, *holes]))
    return pd.DatetimeIndex(rows[np.is_busday(rows)])


def _fit_all(
    blocks: list[Members], codependence: Bound[Codependence], base: Sample, context: Context
) -> tuple[list[Fitted], Joint, dict[str, str]]:
    """Fit the blocks and the codependence, again and again without the factors that a part leaves out."""
    prepared = [(one, *preprocess(one, base, context)) for one in blocks]
    left_out: dict[str, str] = {}
    notes = len(context.notes)
    while True:
        del context.notes[notes:]
        fitted = []
        reasons: dict[str, str] = {}
        for members, table, cleaned in prepared:
            try:
                if len(kept := table.columns[~table.columns.isin(list(left_out))]):
                    fitted.append(fit(members, table[kept], cleaned, base, context))
            except LeftOut as error:
                reasons |= _progress(error, kept, members.model)
        if not reasons and not fitted:
            (why, _), *_ = Counter(left_out.values()).most_common()
            examples = listing(id for id in left_out if left_out[id] == why)
            raise bad_field("blocks", f"No factor can be simulated. {examples}: {why}.")
        if not reasons:
            try:
                return fitted, _join(fitted, codependence, base, context), left_out
            except LeftOut as error:
                ids = [id for one in fitted for curve in one.curves for id in curve.start.index]
                reasons = _progress(error, pd.Index(ids), codependence)
        left_out |= reasons


def _progress(error: LeftOut, offered: pd.Index, part: Bound[Any]) -> dict[str, str]:
    reasons = {id: str(why) for id, why in error.reasons.items() if id in offered}
    if not reasons:
        raise part.fault("left out columns that it was not given")
    return reasons


def _names(fitted: list[Fitted]) -> list[str]:
    return [name for one in fitted for name in one.levels.columns]


def _join(fitted: list[Fitted], codependence: Bound[Codependence], base: Sample, context: Context) -> Joint:
    index, names = base.table.index, _names(fitted)
    speeds = [
        np.zeros(one.levels.shape[1]) if one.marginal.speed is None else one.marginal.speed for one in fitted
    ]
    modelled = Modelled(
        replace(
            base, table=pd.DataFrame(np.hstack([one.marginal.residuals for one in fitted]), index, names)
        ),
        pd.DataFrame(np.hstack([one.levels for one in fitted]), index, names),
        np.concatenate(speeds),
    )
    with within("codependence"), by_factor([curve for one in fitted for curve in one.curves]):
        joint = codependence(modelled, context)
    if not isinstance(joint, Joint) or (joint.scale is not None and np.shape(joint.scale) != (len(names),)):
        raise codependence.fault("did not return a Joint of the columns that it was given")
    return joint


def _rescaled(fitted: list[Fitted], joint: Joint) -> list[Fitted]:
    scale, result = pd.Series(joint.scale, _names(fitted)), []
    for one in fitted:
        if rescale := one.marginal.rescale:
            with one.members.model.guard():
                marginal = rescale(scale[one.levels.columns].to_numpy())
            one = replace(one, marginal=checked(marginal, one.levels, one.members.model))
        result.append(one)
    return result


def _draws(definition: SetDefinition, joint: Joint, sampler: Bound[Sampler], context: Context) -> int:
    most, wanted = sampler.component.max_dimension, definition.draws
    if most and joint.dimension > most:
        raise bad_field(
            "sampler",
            f"A draw takes {joint.dimension:,} numbers, and {sampler.component.name} gives at most {most:,}. "
            "Use fewer factors or times, or another sampler.",
        )
    if joint.draws is None:
        if wanted is None:
            raise bad_field("draws", "Say how many draws to make, such as `draws: 1000`.")
        return wanted
    if wanted and wanted > joint.draws:
        raise bad_field(
            "draws",
            f"The period holds only {joint.draws:,} windows. Remove `draws`, lengthen it, or bootstrap.",
        )
    if wanted and wanted < joint.draws:
        context.note(f"The set takes the latest {wanted:,} of the period's {joint.draws:,} windows.")
    return wanted or joint.draws


def _chunk(definition: SetDefinition, cells: int) -> int:
    """By the size of a draw alone, never by the machine: the chunks decide the random numbers."""
    chunk = definition.chunk or min(
        1 << max((_CELLS_PER_CHUNK // cells).bit_length() - 1, 1), _MOST_PER_CHUNK
    )
    if chunk * cells > _MOST_CELLS:
        raise BadInput(
            f"A chunk of {chunk:,} draws would hold {chunk * cells:,} numbers, over 1 GB. "
            "Use a smaller `chunk`, or fewer factors or steps."
        )
    return chunk


def _stages(fitted: list[Fitted], ids: pd.Index) -> tuple[BlockModel, ...]:
    stages, done = [], 0
    for one in fitted:
        outputs, used, transformation = [], 0, one.members.transformation
        for curve in one.curves:
            places = ids.get_indexer(curve.start.index)
            # A slice is several times faster to assign to.
            together = slice(places[0], places[-1] + 1) if (np.diff(places) == 1).all() else places
            invert = (
                BoundPart(transformation, curve.transformed.invert)
                if transformation and curve.transformed
                else None
            )
            outputs.append((slice(used, used + len(curve.columns)), invert, together))
            used += len(curve.columns)
        evolve = BoundPart(one.members.model, one.marginal.evolve)
        stages.append(BlockModel(slice(done, done + used), evolve, tuple(outputs)))
        done += used
    return tuple(stages)


def _figures(one: Fitted) -> dict[str, Any]:
    parameters = pd.DataFrame(dict(one.marginal.parameters), one.levels.columns).to_dict("index")
    curves = {curve.name: curve.transformed.details for curve in one.curves if curve.transformed}
    figures = {"preprocessors": one.cleaned, "transformation": curves, "model": parameters}
    return {key: plain_data(value) for key, value in figures.items() if value}


def _shown(part: Bound[Any]) -> dict[str, Any]:
    return {
        "name": part.component.name,
        "summary": part.component.summary,
        "params": part.params.model_dump(mode="json"),
    }


def _contents(one: Fitted) -> dict[str, Any]:
    members = one.members
    return {
        "name": members.block.name,
        "factors": [id for curve in one.curves for id in curve.start.index],
        "curves": len(one.curves),
        "modelled": one.levels.shape[1],
        "preprocess": [_shown(part) for part in members.preprocessors],
        "transform": members.transformation and _shown(members.transformation),
        "model": {**_shown(members.model), "phrase": members.model.component.phrase},
    }
