from typing import ClassVar

import pytest
from pydantic import Field

from shockbook import BadInput, Refused, Workspace
from shockbook.extension.generator import Generated, Generator
from shockbook.model import Settings
from shockbook.units import Shock
from tests.support import registry, scenario


class Sizes(Settings):
    """How far things fall."""

    key: ClassVar[str] = "sizes"

    fall: Shock = Shock(-10, "%")
    """The equity shock."""
    multiple: float = Field(default=1, gt=0)
    by_tenor: dict[str, float] = Field(default_factory=lambda: {"0.5Y": 1.0, "10Y": 2.0})


class Stricter(Sizes):
    multiple: float = Field(default=1, le=1)


def sized(model=Sizes, name="sized"):
    def run(_, context):
        sizes = context.market.settings(model)
        return Generated(context.market.shocks(["EQ"], [sizes.fall.value * sizes.multiple], "anchor"))

    return Generator(name=name, version="1", run=run, settings=(model,))


@pytest.fixture
def firm(ws):
    with Workspace(plugins=registry(sized())) as workspace:
        yield workspace


def test_the_platforms_and_the_plugins_settings_are_all_listed(firm):
    groups = {group.key: group for group in firm.settings.list()}
    assert (groups["sizes"].used_by, groups["sizes"].help["fall"]) == (
        ("generator sized",),
        "The equity shock.",
    )
    assert "platform" in groups["materiality"].used_by
    assert [key for key, group in groups.items() if group.problem or not group.summary] == []


def test_every_groups_defaults_can_be_set_as_they_are_shown(firm):
    for group in firm.settings.list():
        assert firm.settings.change(group.key, group.values).values == group.defaults


def test_a_change_reaches_later_results_and_no_earlier_one(firm):
    source = scenario(generator="sized", params={})
    before = firm.scenarios.save(source).record.saved.position
    firm.acting_as("rick").settings.change("sizes", {"multiple": "2"})
    assert firm.settings.change("sizes", {"fall": "-7.5 pct"}).changed == {"fall": "-7.5%", "multiple": 2}
    assert firm.scenarios.save(source).shocks["EQ"] == -15
    assert firm.at(before).settings.get("sizes").changed == {}
    assert firm.audit.replay().ok


def test_an_entry_is_set_and_reset_without_touching_its_neighbours(firm):
    settings = firm.settings
    changed = settings.change("sizes", {"by_tenor.0.5Y": 3, "by_tenor.30Y": 4})
    assert changed.values["by_tenor"] == {"0.5Y": 3, "10Y": 2, "30Y": 4}
    assert settings.reset("sizes", ["by_tenor.30Y"]).values["by_tenor"] == {"0.5Y": 3, "10Y": 2}
    assert settings.reset("sizes", ["by_tenor.0.5Y"]).changed == {}


@pytest.mark.parametrize(
    ("key", "changes", "why"),
    [
        ("size", {}, "Did you mean sizes"),
        ("sizes", {"multipel": 2}, "Did you mean multiple"),
        ("sizes", {"multiple": 0}, "greater than 0"),
        ("sizes", {"multiple": float("nan")}, "finite"),
        ("sizes", {"fall": -10}, "has no unit"),
        ("sizes", {"multiple.x": 1}, "no entries"),
    ],
)
def test_nothing_invalid_is_recorded(firm, key, changes, why):
    position = firm.position
    with pytest.raises(BadInput, match=why):
        firm.settings.change(key, changes)
    assert firm.position == position


def test_a_files_mistake_is_given_its_line(firm, write):
    with pytest.raises(BadInput, match=r"sizes\.yaml, line 2, multiple"):
        firm.settings.change("sizes", write("sizes.yaml", "fall: -5%\nmultiple: -1\n"))


def test_changing_needs_the_role_admin_or_risk(firm):
    with pytest.raises(Refused, match="admin or risk"):
        firm.acting_as("quinn").settings.change("sizes", {"multiple": 2})


@pytest.mark.parametrize(
    ("installed", "why"),
    [
        ((), "Nothing that is installed"),
        ((sized(Stricter),), "less than"),
        ((sized(), sized(Stricter, "b")), "one name"),
    ],
)
def test_values_that_no_longer_fit_are_shown_and_can_be_reset(firm, installed, why):
    firm.settings.change("sizes", {"multiple": 2})
    with Workspace(plugins=registry(*installed)) as later:
        assert why in later.settings.get("sizes").problem
        assert later.settings.reset("sizes").changed == {}
