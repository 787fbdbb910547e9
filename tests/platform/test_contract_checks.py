"""Each check in `shockbook.testing` catches a component that has its fault."""

import itertools
import threading
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd
import pytest
from pydantic import BaseModel, Field, field_serializer

from shockbook import Registry
from shockbook.extension.engine import Priced
from shockbook.extension.generator import Generated, Generator
from shockbook.extension.hooks import HOOK_OF_KIND
from shockbook.extension.propagator import Formula, Links
from shockbook.extension.reader import Contents, Reader
from shockbook.extension.validator import Finding
from shockbook.market import Shocks
from shockbook.model import Model, Settings
from shockbook.risk.entropy_pooling import Contradiction
from shockbook.testing import CHECKS, ContractError, check


def documented(run):
    run.__doc__ = "A component with a fault."
    return run


def generator(value, id="UST_2Y", **keys):
    def run(params, context):
        return Generated(context.market.shocks([id], [value(params, context)], "test"))

    return Generator(**{"name": "faulty", "version": "1", "run": documented(run), **keys})


def altered(kind, name, change=lambda result, *_: result, **keys):
    """A built-in whose result, given with its arguments, goes through `change`."""
    sound = Registry().find(kind, name).component
    run = documented(lambda *arguments: change(sound.run(*arguments), *arguments))
    return replace(sound, run=run, **keys)


def engine(change, **keys):
    return altered("engine", "delta_gamma", change, **{"quadratic": None, **keys})


def reader(run, **keys):
    return Reader(name="faulty", version="1", run=documented(run), reads=("portfolio",), **keys)


class Undescribed(Model):
    size: float = 1


class Lenient(BaseModel):
    size: float = Field(default=1, description="The size.")


class Rounded(Model):
    size: float = Field(default=1.26, description="The size.")

    @field_serializer("size")
    def _short(self, size):
        return round(size, 1)


class Unlisted(Settings):
    key: ClassVar[str] = "unlisted"
    size: float = Field(default=1, description="The size.")


def last_change(_, context):
    return np.diff(context.market.history.series("UST_2Y").values)[-1] * 100


def zero_the_deltas(result, params, portfolio, *_):
    portfolio.table["delta"] = 0.0
    return result


def drop_a_day(result, params, sample, context):
    sample.table.iloc[5] = np.nan
    return result


def clear_details(result, params, version, context):
    version.details["seen"] = True
    return result


def demeaned(links, params, rows, context):
    def shocks(sources):
        return np.tile(sources.values[:, :1] - sources.values[:, :1].mean(), len(rows))

    return Formula(rows["id"], rows["factor"], shocks)


def holding(thing):
    def change(marginal, params, sample, context):
        held = thing or context
        return replace(marginal, evolve=lambda innovations: held and marginal.evolve(innovations))

    return change


def never_contradicted():
    sound = Registry().find("reweighter", "entropy_pooling").component

    def run(params, constraints):
        try:
            return sound.run(params, constraints)
        except Contradiction:
            return np.full(500, 1 / 500)

    return replace(sound, run=documented(run))


ROW = pd.DataFrame({"position": ["a"], "factor": ["SPX"], "delta": [1.0]})
counter = itertools.count()

# The kind, the check, words of its message, and the component.
FAULTS = [
    (
        "generator",
        "description",
        "give size a docstring",
        lambda: generator(lambda *_: 1, params=Undescribed),
    ),
    ("generator", "description", "mistyped key", lambda: generator(lambda *_: 1, params=Lenient)),
    ("generator", "description", "needs a docstring", lambda: generator(None, run=lambda *_: None)),
    ("generator", "result", "not finite", lambda: generator(lambda *_: np.nan)),
    (
        "generator",
        "result",
        "wrong unit",
        lambda: generator(None, run=documented(lambda *_: Generated(Shocks.of(["SPX"], "bp", [1], "test")))),
    ),
    ("generator", "determinism", "two runs", lambda: generator(lambda *_: np.random.normal())),
    ("generator", "determinism", "two runs", lambda: generator(lambda *_: np.random.default_rng().normal())),
    ("generator", "replay", "JSON", lambda: generator(lambda params, _: params.size, params=Rounded)),
    ("generator", "settings", "unlisted", lambda: generator(lambda _, c: c.market.settings(Unlisted).size)),
    ("generator", "units", "quoted another way", lambda: generator(last_change)),
    ("generator", "units", "more than 100%", lambda: generator(lambda *_: -120, "WTI")),
    ("propagator", "rows", "rows beside it", lambda: altered("propagator", "beta", demeaned)),
    ("propagator", "result", "", lambda: altered("propagator", "beta", lambda *_: Links([], [], []))),
    ("engine", "inputs", "delta", lambda: engine(zero_the_deltas)),
    ("engine", "units", "exposure to", lambda: engine(lambda priced, *_: Priced(priced.pnl / 100))),
    ("engine", "rows", "beside", lambda: engine(lambda priced, *_: Priced(priced.pnl - priced.pnl.mean(0)))),
    ("engine", "result", "omits", lambda: engine(lambda priced, *_: priced, exposures=lambda *_: {"SPX": 2})),
    ("engine", "result", "`totals`", lambda: engine(lambda priced, *_: priced, totals=lambda *_: np.ones(3))),
    (
        "engine",
        "result",
        "`quadratic`",
        lambda: altered("engine", "delta_gamma", lambda priced, *_: Priced(priced.parts["delta"])),
    ),
    (
        "estimator",
        "units",
        "20 times off",
        lambda: altered("estimator", "ewma", lambda one, *_: one.scaled(np.full(len(one.ids), 0.01))),
    ),
    (
        "estimator",
        "units",
        "does not grow",
        lambda: altered("estimator", "ewma", lambda one, *_: replace(one, root=one.over(1).root)),
    ),
    (
        "estimator",
        "units",
        "in_logs",
        lambda: altered("estimator", "ewma", lambda one, *_: replace(one, logs=one.logs & False)),
    ),
    ("validator", "inputs", "details", lambda: altered("validator", "signs", clear_details)),
    (
        "validator",
        "result",
        "a message",
        lambda: altered("validator", "signs", lambda *_: [Finding(rule="a", level="info", message="")]),
    ),
    ("reader", "result", "delta", lambda: reader(lambda *_: Contents(portfolio=ROW.assign(delta=np.nan)))),
    (
        "reader",
        "result",
        "plain factor file",
        lambda: reader(lambda *_: Contents(portfolio=ROW), recognises=lambda _: True),
    ),
    ("exporter", "result", "same file", lambda: altered("exporter", "csv", lambda *_: b"shocks")),
    ("exporter", "determinism", "", lambda: altered("exporter", "csv", lambda *_: b"%d" % next(counter))),
    ("preprocessor", "inputs", "UST_2Y", lambda: altered("preprocessor", "interpolate", drop_a_day)),
    (
        "transformation",
        "result",
        "today's levels",
        lambda: altered("transformation", "pca", lambda one, *_: replace(one, levels=one.levels + 1)),
    ),
    ("model", "cluster", "holds the context", lambda: altered("model", "brownian", holding(None))),
    ("model", "cluster", "cannot be sent", lambda: altered("model", "brownian", holding(threading.Lock()))),
    (
        "model",
        "rows",
        "beside",
        lambda: altered(
            "model", "brownian", lambda one, *_: replace(one, evolve=lambda x: one.evolve(x - x.mean(0)))
        ),
    ),
    (
        "codependence",
        "units",
        "standard normal",
        lambda: altered(
            "codependence", "gaussian_copula", lambda one, *_: replace(one, mix=lambda *x: 2 * one.mix(*x))
        ),
    ),
    ("sampler", "units", "standard normal", lambda: altered("sampler", "sobol", lambda x, *_: x + 0.5)),
    (
        "sampler",
        "result",
        "same numbers",
        lambda: altered("sampler", "sobol", lambda x, *_: np.random.default_rng(1).normal(size=x.shape)),
    ),
    (
        "reweighter",
        "result",
        "do not meet",
        lambda: altered("reweighter", "entropy_pooling", lambda q, *_: q[::-1]),
    ),
    (
        "reweighter",
        "units",
        "add up",
        lambda: altered("reweighter", "entropy_pooling", lambda q, *_: 100 * q),
    ),
    ("reweighter", "result", "Contradiction", never_contradicted),
]


@pytest.mark.parametrize(("kind", "name", "words", "make"), FAULTS, ids=[" ".join(one[:3]) for one in FAULTS])
def test_a_fault_is_caught_by_its_check(kind, name, words, make):
    Path("file.txt").write_text("text")
    component = make()
    with pytest.raises(ContractError, match=words or None) as caught:
        check(component, file="file.txt")
    assert (component.kind, caught.value.check) == (kind, name)


def test_every_kind_and_every_check_is_shown_to_catch_a_fault():
    assert ({one[0] for one in FAULTS}, {one[1] for one in FAULTS}) == (set(HOOK_OF_KIND), set(CHECKS))


def test_a_check_is_skipped_only_by_its_right_name():
    assert "UST_2Y" in check(generator(last_change), skip=["units"]).shocks
    with pytest.raises(ValueError, match="no check unit"):
        check(generator(last_change), skip=["unit"])


def test_checking_leaves_the_global_random_state_alone():
    np.random.seed(5)
    check(generator(lambda *_: 1))
    assert np.random.random() == np.random.RandomState(5).random()
