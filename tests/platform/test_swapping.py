"""A built-in is replaced from outside, and replay says what that changes."""

from dataclasses import replace

import pandas as pd
import pytest

from shockbook import Registry, Workspace
from shockbook.extension.engine import Priced
from tests import support

DOUBLED = {
    ("generator", "hypothetical"): lambda one: replace(
        one, shocks=one.shocks.with_values(2 * one.shocks.values)
    ),
    ("propagator", "beta"): lambda one: replace(one, weight=2 * one.weight),
    ("engine", "delta_gamma"): lambda one: Priced(2 * one.pnl),
}
swaps = pytest.mark.parametrize(("kind", "name"), DOUBLED)


@pytest.fixture(autouse=True)
def recorded(ws):
    driver = {
        "id": "BANK",
        "asset_class": "equity",
        "unit": "%",
        "method": "beta",
        "factor": "EQ",
        "beta": 1.5,
    }
    ws.market.import_drivers(pd.DataFrame([driver]))
    ws.scenarios.save(support.scenario())
    ws.pnl.run("sell-off", "main")


def swapped(ws, kind, name, change):
    plugin, built_in = Registry().find(kind, name)
    ours = replace(built_in, version="2", run=lambda *arguments: change(built_in.run(*arguments)))
    return Workspace(ws.location, plugins=support.registry(ours, disable=[f"{plugin}:{name}"]))


@swaps
def test_a_replacement_that_agrees_is_reported_and_passes(ws, kind, name):
    with swapped(ws, kind, name, lambda same: same) as other:
        replayed = other.audit.replay()
    assert replayed.ok and not replayed.unchecked
    assert {one.message for one in replayed.changed_components} == {
        f"The {kind} {name} was version 1 of shockbook-{kind}s, and is now version 2 of test."
    }


@swaps
def test_a_replacement_that_disagrees_is_used_and_fails_replay(ws, kind, name):
    def figure(workspace):
        version = workspace.scenarios.preview(support.scenario())
        return workspace.pnl.preview(version, "main").total if kind == "engine" else version.shocks["BANK"][0]

    with swapped(ws, kind, name, DOUBLED[kind, name]) as other:
        assert figure(other) == pytest.approx(2 * figure(ws))
        replayed = other.audit.replay()
    assert not replayed.ok and replayed.changed_components
    assert any("and is now" in one.message for one in replayed.problems)


@swaps
def test_what_a_missing_component_computed_is_not_checked(ws, cli, monkeypatch, kind, name):
    monkeypatch.setenv("SHOCKBOOK_DISABLE", f"shockbook-{kind}s:{name}")
    with Workspace(ws.location) as other:
        replayed = other.audit.replay()
    assert any(f"{kind} {name}" in one.message for one in replayed.unchecked)
    assert not replayed.problems
