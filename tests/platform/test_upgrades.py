"""An upgrade never fails an honest log, and says which results its corrections would change."""

from dataclasses import replace
from importlib.metadata import version

import numpy as np
import pytest
import scipy

import shockbook
from shockbook import Registry, Workspace
from tests.support import approve, plugin, scenario

FAULT = "It moved everything half as far as it should."
SET = {
    "id": "draws",
    "blocks": [{"name": "all", "select": ["EQ"], "model": "percentage_change"}],
    "codependence": "gaussian_copula",
    "times": "10d",
    "draws": 500,
}


def upgraded(kind, name, change, *, keeps_earlier=True):
    """The built-ins, as a release would offer them that passes one's results through `change`."""
    owner, old = Registry().find(kind, name)
    others = [one for plugin, one in Registry().offers() if plugin == owner and one is not old]
    wrong = replace(old, fault=FAULT)
    new = replace(
        old, version="99", run=lambda *given: change(old.run(*given)), earlier=(wrong,) * keeps_earlier
    )
    registry = Registry(disable=[owner])
    # The earlier version is offered too, as it is by a package that keeps it at the top of a module.
    registry._manager.register(plugin(*others, new, *new.earlier), owner)
    return Workspace(plugins=registry)


def doubled(generated):
    return replace(generated, shocks=generated.shocks.with_values(2 * generated.shocks.values))


def by_type(workspace, problems):
    return {workspace.audit.event(one.position).type: one.message for one in problems}


def test_an_old_log_replays_and_lists_all_that_a_corrected_generator_would_change(ws):
    ws.scenarios.save(scenario())
    approve(ws, "sell-off")
    ws.pnl.run("sell-off", "main")
    ws.decisions.hedge({"portfolio": "main", "limit": 5}, record=True)
    ws.scenarios.save(scenario("still", {"EQ": "0%"}))
    with upgraded("generator", "hypothetical", doubled) as later:
        replayed = later.audit.replay()
        assert (replayed.ok, replayed.changed_components) == (True, ())
        found = by_type(later, replayed.corrections)
    assert "shock of EQ was -10 and would be -20" in found["scenario.saved"]
    # 2 x -20 + 0.04 x 400 / 2 + 0.1 x 60 + 0.2 x 80 - 0.05 x 200
    assert "total was -12.0 and would be -20.0" in found["pnl.recorded"]
    assert "before was -12.0 and would be -20.0" in found["decision.recorded"]
    assert all(text.endswith(f"is now version 99, not 1. {FAULT}") for text in found.values())
    # Twice nothing is nothing, so that one is not listed.
    assert not any("still" in one.message for one in replayed.corrections)


def test_a_correction_that_shocks_other_factors_gives_each_figure(ws):
    ws.scenarios.save(scenario(shocks={"EQ": "-10%", "HY": "+100bp"}))
    ws.pnl.run("sell-off", "main")
    with upgraded(
        "generator",
        "hypothetical",
        lambda made: doubled(replace(made, shocks=made.shocks.take([0]), anchors=())),
    ) as later:
        found = by_type(later, later.audit.replay().corrections)
        assert any(FAULT in note for note in later.pnl.preview("sell-off", "main").notes)
    assert (
        "version 1: shock of EQ was -10 and would be -20; shock of HY was 100 and would be none"
        in found["scenario.saved"]
    )
    assert "P&L of stocks was -18 and would be -32" in found["pnl.recorded"]


def test_new_work_takes_the_correction_and_the_earlier_version_is_offered_nowhere(ws):
    ws.scenarios.save(scenario())
    with upgraded("generator", "hypothetical", doubled) as later:
        offered = [one.version for _, one in later.plugins.offers("generator") if one.name == "hypothetical"]
        assert offered == ["99"]
        assert [one.rule for one in later.scenarios.check("sell-off").findings if FAULT in one.message] == [
            "upgrade"
        ]
        assert later.scenarios.get("sell-off").shocks["EQ"] == -10
        assert later.scenarios.save(scenario()).shocks["EQ"] == -20
        replayed = later.audit.replay()
        assert replayed.ok and len(replayed.corrections) == 1


def test_an_old_set_keeps_its_draws_and_its_risk_is_listed(ws):
    ws.sets.simulate(SET)
    draws, var = ws.sets.draws("draws").values, ws.sets.risk("draws", "main").figures.var
    with upgraded("sampler", ws.sets.get("draws").definition.sampler.kind, lambda z: 2 * z) as later:
        assert np.array_equal(later.sets.draws("draws").values, draws)
        replayed = later.audit.replay()
        found = by_type(later, replayed.corrections)
    assert replayed.ok and set(found) == {"set.saved", "set.risk_recorded"}
    assert f"risk.var was {var} and would be" in found["set.risk_recorded"]


def test_a_plugin_that_drops_its_earlier_version_fails_the_replay_and_is_named(ws):
    ws.scenarios.save(scenario())
    with upgraded("generator", "hypothetical", doubled, keeps_earlier=False) as later:
        replayed = later.audit.replay()
    assert not replayed.ok and "is now version 99" in replayed.changed_components[0].message


@pytest.mark.parametrize("changes", [{"name": "other"}, {}], ids=["another name", "the same number"])
def test_earlier_versions_that_could_be_confused_are_refused(changes):
    old = Registry().find("generator", "pca").component
    registry = Registry({"test": plugin(replace(old, earlier=(replace(old, **changes),)))})
    assert "version" in registry.unusable("generator")["test"]


def test_a_recipe_names_the_libraries_and_an_upgrade_of_them_is_no_new_version(ws, monkeypatch):
    saved = ws.scenarios.save(scenario())
    libraries = {"shockbook": shockbook.__version__, "numpy": np.__version__, "scipy": scipy.__version__}
    assert ws.audit.event(ws.position).payload["recipe"]["libraries"] == saved.recipe.libraries == libraries
    assert version("shockbook") == shockbook.__version__
    for module in ("inputs.pinned", "workspace.replay"):
        monkeypatch.setattr(f"shockbook.{module}.library_versions", lambda: libraries | {"numpy": "9.0"})
    assert ws.scenarios.save(scenario()).number == 1
    with upgraded("generator", "hypothetical", doubled, keeps_earlier=False) as later:
        assert f"(numpy was {np.__version__} and is 9.0)" in later.audit.replay().problems[0].message
