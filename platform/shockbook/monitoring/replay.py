"""Computing a recorded run again."""

from dataclasses import replace
from functools import partial
from typing import Any

from shockbook.governance.audit.compare import differences
from shockbook.inputs.replay import Replay
from shockbook.monitoring.breaches import standing_after
from shockbook.monitoring.details import PairDetail, PricedPair, details_from, fills_from
from shockbook.monitoring.events import RunRecorded
from shockbook.monitoring.records import PairResult
from shockbook.monitoring.valuation import in_force, own_inputs, value_day
from shockbook.scenarios.replay import replayed_version


def rerun(event: RunRecorded, replay: Replay) -> list[str]:
    """Figures and statuses are compared. Words are not, since a later release may choose better ones."""
    context, view = replay.contexts(event.recipe)(None, None), replay.ledger.view_at(event.recipe.position)
    approved = [replayed_version(replay, id, "approved", view) for id in in_force(view)]
    again = value_day(
        view, event.as_of, approved, context, partial(own_inputs, replay.ledger, replay.registry)
    )
    replay.note_components(event.recipe, context)
    pairs = [[*one.pair, one.version] for one in event.results]
    if found := differences("pairs", pairs, [[*one.result.pair, one.result.version] for one in again.pairs]):
        return found
    details, kept = details_from(replay.ledger.table(event.details)), []
    for result, detail, now in zip(event.results, details, again.pairs, strict=True):
        name = f"{result.scenario} on {result.portfolio}"
        if result.total is None and now.result.total is not None:
            # A plugin may have been missing or broken that day. The run claimed no figure.
            replay.take_as_given(f"{name} was not priced in the run of {event.as_of}, and can be now.")
            now = PricedPair(result, detail)
        kept.append(now)
        found += differences(name, _figures(result, detail), _figures(now.result, now.detail))
    again = replace(again, pairs=kept).checked(view, context)
    limits = (
        [one.model_dump(exclude={"remark"}) for one in checks] for checks in (event.limits, again.limits)
    )
    fills = fills_from(replay.ledger.table(event.fills)), [use for one in kept for use in one.fills]
    standing = standing_after(replay.view, event.as_of, event.limits)
    return [
        *found,
        *differences("portfolios", event.books, again.books),
        *differences("limits", next(limits), next(limits)),
        *differences("fills", *fills),
        *differences("open breaches", [event.latest, event.carried, event.open], list(standing)),
    ]


def _figures(result: PairResult, detail: PairDetail) -> dict[str, Any]:
    # Parts of equal size may change places between machines, so their sizes are compared in order.
    parts = {"top": detail.top, **{f"by {column}": groups for column, groups in detail.groups.items()}}
    sizes = {name: sorted(abs(one.pnl) for one in each) for name, each in parts.items()}
    return result.model_dump(exclude={"problem"}) | sizes
