"""The checks that every kind of component must pass."""

import copy
import functools
import json
import random
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd
from pydantic import BaseModel, PydanticUserError

from shockbook.components.recipe import ComponentUse
from shockbook.errors import listing
from shockbook.extension.component import Component
from shockbook.extension.context import Context
from shockbook.market import History, Market, Shocks
from shockbook.market.history import Series
from shockbook.market.market import Source
from shockbook.model import Params
from shockbook.testing import file_trials, scenario_trials, set_trials
from shockbook.testing.case import CHECKS, Case, TrialOutcome
from shockbook.testing.samples import registry_with, sample_market
from shockbook.testing.snapshots import first_difference, snapshot
from shockbook.units import BP_PER_QUOTE
from shockbook.workspace.settings import PLATFORM_SETTINGS

TRIALS = scenario_trials.TRIALS | file_trials.TRIALS | set_trials.TRIALS


def check(
    component: Component,
    params: Params = None,
    *,
    market: Market | None = None,
    beside: Iterable[Component] = (),
    scenario: Mapping[str, Any] | None = None,
    definition: Mapping[str, Any] | None = None,
    portfolio: str | None = None,
    shocks: Shocks | None = None,
    file: str | Path | None = None,
    skip: Collection[str] = (),
) -> Any:
    """Run a component as the platform would, raise `ContractError` at its first fault, and return its result.

    The component need not be installed; `beside` holds any others that it uses and that are not either.
    `market` defaults to `sample_market()`. `scenario` and `definition` replace keys of the sample scenario
    and of the sample scenario set. An engine prices `shocks` on `portfolio`, and a reader needs a `file`.
    `skip` names those of `CHECKS` that do not apply, such as `units` where a parameter is itself a level.
    """
    if unknown := set(skip).difference(CHECKS):
        raise ValueError(f"There is no check {listing(unknown)}. Choose from: {', '.join(CHECKS)}.")
    given = params.model_dump(mode="json", by_alias=True) if isinstance(params, BaseModel) else params
    if market is not None and component.kind == "exporter":
        raise ValueError("An exporter is checked in the sample workspace, and takes no `market`.")
    with tempfile.TemporaryDirectory() as folder:
        case = Case(
            component=component,
            params=dict(given or {}),
            skip=skip,
            scenario=dict(scenario or {}),
            definition=dict(definition or {}),
            portfolio=portfolio,
            shocks=shocks,
            file=Path(file) if file else None,
            folder=Path(folder),
        )
        return _check(case, (market or sample_market())._source, beside)


def _check(case: Case, source: Source, beside: Iterable[Component]) -> Any:
    component, skip = case.component, case.skip
    _check_description(case)
    faults: list[tuple[str, str]] = []
    registry = registry_with(_watched(component, faults), *beside)

    def run(
        check: str, when: str, source: Source, seed: int, recipe: Any = ()
    ) -> tuple[TrialOutcome, Context]:
        context = Context(
            Market(source), registry, None, case.scenario.get("horizon", "1M"), replaying=recipe
        )
        with _global_seed(seed), case.blaming(check, when):
            outcome = TRIALS[component.kind](replace(case, params=copy.deepcopy(case.params)), context)
        for name, message in faults:
            case.require(name, False, message)
        return outcome, context

    first, context = run("result", "", source, 0)
    recorded = snapshot("result", first.recorded)
    if "determinism" not in skip:
        again, _ = run("determinism", "run a second time, ", source, 1)
        where = first_difference(recorded, snapshot("result", again.recorded))
        case.require(
            "determinism",
            not where,
            f"{where} differs between two runs. Take any seed as a parameter, and keep no state.",
        )
    if "replay" not in skip:
        again, _ = run(
            "replay", "with its parameters read back from JSON, ", source, 0, _stored(case, context)
        )
        where = first_difference(recorded, snapshot("result", again.recorded))
        case.require("replay", not where, f"{where} differs once its parameters have been through JSON.")
    if "units" not in skip and first.figures is not None:
        when = "with rates and spreads quoted another way (percent, decimal or bp), "
        again, _ = run("units", when, cast(Source, _Requoted(source)), 0)
        where = first_difference(snapshot("result", first.figures), snapshot("result", again.figures))
        case.require("units", not where, f"{when}{where} differs. Use `Market.changes` or `Market.scales`.")
    with case.blaming("result"):
        first.laws()
    return first.result


def _check_description(case: Case) -> None:
    """Forms, help and the list of plugins are built from these."""
    one = case.component
    case.require("description", one.name and ":" not in one.name, "it needs a name with no colon.")
    case.require("description", isinstance(one.version, str) and one.version, "its version must be text.")
    case.require("description", one.summary, "its `run` needs a docstring.")
    for model in (one.params, *one.settings):
        bare = [name for name, field in model.model_fields.items() if not field.description]
        case.require("description", not bare, f"in {model.__name__}, give {listing(bare)} a docstring.")
        try:
            model.model_json_schema()
        except PydanticUserError as error:
            case.require("description", False, f"no form can be built for {model.__name__}: {error}")
    strict = one.params.model_config.get("extra") == "forbid"
    case.require("description", strict, "it would ignore a mistyped key. Subclass shockbook.model.Model.")


def _watched(component: Component, faults: list[tuple[str, str]]) -> Component:
    """The same component, which adds to `faults` when it alters an argument or reads unlisted settings."""

    @functools.wraps(component.run)
    def run(*arguments: Any) -> Any:
        before = snapshot("argument", arguments)
        context = getattr(arguments[-1], "context", arguments[-1])
        known = set(context.market.settings_used) if isinstance(context, Context) else None
        result = component.run(*arguments)
        # A validator may be a generator, which does nothing until it is read.
        result = list(result) if isinstance(result, Iterator) else result
        if where := first_difference(before, snapshot("argument", arguments), exact=True):
            faults.append(("inputs", f"it changes {where} in place. Work on a copy."))
        if known is not None:
            used = [context.registry.find(one.kind, one.name, one.plugin) for one in context.ingredients]
            listed = [*component.settings, *(model for _, other in used for model in other.settings)]
            unlisted = set(context.market.settings_used) - known - {model.key for model in listed}
            if unlisted and (unlisted := unlisted - {model.key for model in PLATFORM_SETTINGS}):
                faults.append(("settings", f"it reads {listing(unlisted)}. List them in its `settings`."))
        return result

    return replace(component, run=run)


def _stored(case: Case, context: Context) -> list[ComponentUse]:
    """The recipe as the log gives it back: through JSON, with every default filled in."""
    try:
        texts = [json.dumps(one.model_dump(), allow_nan=False) for one in context.ingredients]
    except ValueError as error:
        case.require("replay", False, f"its parameters cannot be recorded: {error}")
    return [ComponentUse.model_validate_json(text) for text in texts]


@contextmanager
def _global_seed(seed: int) -> Iterator[None]:
    """So that drawing from a global generator fails as `determinism` every time, and as nothing else."""
    python, numpy = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed)
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)


class _Requoted:
    """The same market, with each `bp` factor's levels quoted in another unit."""

    def __init__(self, source: Source) -> None:
        self._source, market = source, Market(source)
        self._factors, history = market.factors, market.history
        scale, other = {}, {"percent": "decimal", "decimal": "bp", "bp": "percent"}
        for id, quoted in market.factors.query("unit == 'bp'")["quoted"].items():
            self._factors.loc[id, "quoted"] = other[quoted]
            scale[id] = BP_PER_QUOTE[quoted] / BP_PER_QUOTE[other[quoted]]
        series = {id: history.series(id) for id in history.ids}
        self._history = History(
            {id: Series(dates, values * scale.get(id, 1.0)) for id, (dates, values) in series.items()}
        )

    def table(self, name: str) -> pd.DataFrame | None:
        return self._factors.reset_index() if name == "factors" else self._source.table(name)

    def history(self) -> History:
        return self._history

    def __getattr__(self, name: str) -> Any:
        return getattr(self._source, name)
