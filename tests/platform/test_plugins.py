from types import SimpleNamespace

import numpy as np
import pytest

from shockbook import BadInput, PluginError, Refused, Registry, Workspace, hookimpl
from shockbook.extension.generator import Generated, Generator
from shockbook.extension.validator import Validator
from shockbook.market import Shocks
from tests.support import registry, scenario


def broken(*_):
    raise RuntimeError("boom")


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (broken, "RuntimeError: boom"),
        (lambda *_: None, "NoneType"),
        (lambda *_: Generated(Shocks.of(["NOPE"], "%", [1], "x")), "not factors: NOPE"),
        (lambda *_: Generated(Shocks.of(["EQ"], "bp", [1], "x")), "wrong unit for EQ"),
        (lambda *_: Generated(Shocks.of(["EQ"], "%", [np.nan], "x")), "not finite"),
        (lambda *_: Generated(Shocks.of(["EQ"], "%", [1], "x"), details={"x": np.inf}), "cannot be recorded"),
        (lambda _, context: context.market.history.series("EQ").values.fill(0), "read-only"),
    ],
)
def test_a_faulty_generator_is_named_and_writes_nothing(ws, run, message):
    position = ws.position
    with Workspace(plugins=registry(Generator(name="bad", version="1", run=run))) as workspace:
        with pytest.raises(PluginError, match=f"generator bad of plugin test .*{message}"):
            workspace.scenarios.save(scenario(generator="bad", params={}))
        assert workspace.position == position
        assert workspace.scenarios.save(scenario()).number == 1


def test_two_components_of_one_name_are_an_error_until_one_is_picked(ws):
    mine = Generator(
        name="historical", version="1", run=lambda _, c: Generated(c.market.shocks(["EQ"], [3], "x"))
    )
    with Workspace(plugins=registry(mine)) as both:
        with pytest.raises(BadInput, match="test:historical"):
            both.scenarios.preview(scenario(generator="historical", params={}))
        assert both.scenarios.save(scenario(generator="test:historical", params={})).shocks["EQ"] == 3
        assert both.audit.replay().ok
    assert (
        registry(mine, disable=["shockbook-generators:historical"]).find("generator", "historical").plugin
        == "test"
    )


@pytest.mark.parametrize(
    "plugins",
    [
        lambda: registry(Validator(name="bad", version="1", run=broken)),
        lambda: Registry({"test": SimpleNamespace(shockbook_validators=hookimpl(lambda: broken()))}),
    ],
)
def test_a_failed_validator_blocks_submission(ws, plugins):
    with Workspace(plugins=plugins()) as workspace:
        workspace.scenarios.save(scenario())
        with pytest.raises(Refused, match="boom"):
            workspace.scenarios.submit("sell-off")


def test_plugins_hear_of_commits_and_cannot_undo_them(ws):
    heard = []
    listeners = {
        "good": SimpleNamespace(shockbook_committed=hookimpl(lambda events: heard.extend(events))),
        "bad": SimpleNamespace(shockbook_committed=hookimpl(lambda events: broken())),
    }
    with Workspace(plugins=Registry(listeners)) as workspace:
        workspace.scenarios.save(scenario())
    assert [event.type for event in heard] == ["scenario.saved"]
    assert ws.scenarios.get("sell-off").number == 1
