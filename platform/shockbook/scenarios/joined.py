"""A version saved before two ids were joined, under the ids of today."""

from dataclasses import replace

from shockbook.components.context import Context
from shockbook.components.pricer import Pricer
from shockbook.market.joins import former_ids, under_todays_ids
from shockbook.scenarios.version import Version


def after_joins(version: Version, context: Context, pricer: Pricer | None = None) -> Version:
    """The version itself if no join bears on it. For pricing and checks: what was saved never changes."""
    factors = context.market.factors
    shocks, notes = under_todays_ids(version.shocks, factors)
    # An outside pricer's P&L is found by the shocks that it was sent.
    if shocks is version.shocks or (pricer and pricer.engine.component.name == "external"):
        return version
    for note in notes:
        context.note(note)
    today = {old: new for old, (new, _) in former_ids(factors).items()}
    return replace(
        version,
        shocks=shocks,
        factor_count=version.factor_count - (len(version.shocks.ids) - len(shocks.ids)),
        anchors=tuple(dict.fromkeys(today.get(id, id) for id in version.anchors)),
        overrides=tuple(
            one.model_copy(update={"target": today.get(one.target, one.target)}) for one in version.overrides
        ),
        unshocked={
            today.get(id, id): why for id, why in version.unshocked.items() if today.get(id, id) not in shocks
        },
    )
