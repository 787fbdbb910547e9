"""One pass over all of a set's draws, and making a recorded set's draws again."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from shockbook.components.context import Context
from shockbook.components.registry import Registry
from shockbook.components.validation import plain_data
from shockbook.errors import Refused, listing, within
from shockbook.governance.ledger import Ledger
from shockbook.inputs.pinned import context_at, recipe_of
from shockbook.market import Floats
from shockbook.risk.simulation import Reweighter
from shockbook.sets.blocks import bind
from shockbook.sets.calibration import calibrate
from shockbook.sets.definition import SetDefinition
from shockbook.sets.draw_files import draws_writer
from shockbook.sets.events import Simulated
from shockbook.sets.executors import Runner
from shockbook.sets.plan import RANDOM_GENERATOR, SimulationPlan
from shockbook.sets.pooling import Weighted, weigh
from shockbook.sets.statistics import Statistics
from shockbook.sets.version import SetVersion
from shockbook.sets.views import View
from shockbook_store.blobs import table_digest


def simulate(
    definition: SetDefinition, context: Context, run: Runner, output: Path | None = None
) -> SetVersion:
    """Calibrate and draw a set, in a fresh context that has its date, writing the draws to `output`."""
    calibrated = calibrate(definition, context)
    plan = calibrated.plan
    weighted = weights_of(definition, definition.views, plan, context, run)
    digest, statistics = hashlib.sha256(), RunningStatistics()
    with ExitStack() as stack:
        write = output and stack.enter_context(
            draws_writer(output, plan, weighted.weights if weighted else None)
        )
        job = partial(_summarise, plan, output is not None)
        for chunk, (own, part, shocks) in run.each(job, range(plan.chunks)):
            digest.update(own)
            statistics.add(part)
            if write and shocks is not None:
                write(chunk, shocks)
    total = statistics.total
    if (wiped := (total.least < -100).any(axis=0) & (np.array(plan.units) == "%")).any():
        context.note(f"Some draws take {listing(plan.ids[wiped])} below zero. A lognormal model would not.")
    outcome = Simulated(
        draws=plan.draws,
        chunk=plan.chunk,
        times=plan.times,
        random_generator=RANDOM_GENERATOR,
        draws_digest=digest.hexdigest(),
        statistics=table_digest(total.table(plan.ids, plan.units)),
        blocks=calibrated.blocks,
        parts=calibrated.parts,
        unshocked=calibrated.unshocked,
        calibrations=plain_data(context.calibrations),
        pooling=weighted.pooling.model_dump(mode="json") if weighted else None,
        notes=tuple(context.notes),
    )
    return SetVersion(definition, context.as_of, plan.ids, plan.units, total, outcome, recipe_of(context))


def _summarise(plan: SimulationPlan, keep: bool, chunk: int) -> tuple[bytes, Statistics, Floats | None]:
    shocks = plan.draw(chunk)
    digest = hashlib.sha256(shocks.astype("<f8", copy=False).data).digest()
    return digest, Statistics.of(shocks), shocks if keep else None


def weights_of(
    definition: SetDefinition, views: Sequence[View], plan: SimulationPlan, context: Context, run: Runner
) -> Weighted | None:
    if not views:
        return None
    with within("reweighter"):
        reweighter = bind(context, Reweighter, definition.reweighter)
    run.passes += 1
    weighted = weigh(plan, views, reweighter, run)
    if warning := weighted.pooling.warning:
        context.note(warning)
    return weighted


class RunningStatistics:
    """The statistics of the chunks so far."""

    total: Statistics

    def add(self, part: Statistics) -> None:
        self.total = self.total.joined(part) if hasattr(self, "total") else part


def pinned_context(ledger: Ledger, registry: Registry, version: SetVersion) -> Context:
    """On the inputs and defaults that the version was made from, whatever has been imported since."""
    view = ledger.view(version.recipe.position)
    return context_at(ledger, view, registry, version.as_of, None, version.recipe)


def plan_again(ledger: Ledger, registry: Registry, version: SetVersion) -> SimulationPlan:
    plan = calibrate(version.definition, pinned_context(ledger, registry, version)).plan
    if not plan.ids.equals(version.ids):
        raise _no_longer(version, "its factors differ")
    return plan


def require_same(version: SetVersion, again: Statistics) -> None:
    """Nothing goes out under a version's name unless its draws have come out as they were recorded."""
    if found := version.statistics.differences(again, version.ids):
        raise _no_longer(version, found[0])


def _no_longer(version: SetVersion, how: str) -> Refused:
    return Refused(
        f"The set {version.title} no longer comes out as it was recorded: {how}. A plugin or a library has "
        "changed. Install the one it was made with, or simulate the file again for a new version."
    )


def _with_statistics(
    plan: SimulationPlan, pick: Callable[[Floats], Floats], chunk: int
) -> tuple[Statistics, Floats]:
    shocks = plan.draw(chunk)
    return Statistics.of(shocks), pick(shocks)


def checked_draws(
    version: SetVersion, plan: SimulationPlan, run: Runner, pick: Callable[[Floats], Floats] = np.asarray
) -> Iterator[tuple[int, Floats]]:
    """What `pick` makes of each chunk. After the last, it raises unless they were the recorded draws."""
    statistics = RunningStatistics()
    for chunk, (part, picked) in run.each(partial(_with_statistics, plan, pick), range(plan.chunks)):
        statistics.add(part)
        yield chunk, picked
    require_same(version, statistics.total)
