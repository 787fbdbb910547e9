"""The lists that are kept by hand miss nothing, and the map of the code is true."""

import ast
import importlib
import pkgutil
import re

import shockbook
from shockbook.governance.log.catalog import event_types
from shockbook.governance.log.event import Event
from shockbook.model import Settings
from shockbook.workspace.replay import RECOMPUTE
from shockbook.workspace.settings import PLATFORM_SETTINGS
from tests.support import ROOT

PLATFORM = ROOT / "platform" / "shockbook"


def defined(base, attribute):
    """Every class of the platform that derives from `base` and sets `attribute` itself."""
    names = [one.name for one in pkgutil.walk_packages(shockbook.__path__, "shockbook.")]
    members = (one for name in names for one in vars(importlib.import_module(name)).values())
    return {
        one for one in members if isinstance(one, type) and issubclass(one, base) and attribute in vars(one)
    }


def test_the_catalog_lists_every_event_under_a_name_of_its_own():
    assert set(event_types().values()) == defined(Event, "type")
    assert [name for name, kind in event_types().items() if "blobs" in kind.model_fields] == []


def test_every_event_with_a_recipe_can_be_computed_again():
    with_recipe = {name for name, kind in event_types().items() if "recipe" in kind.model_fields}
    assert with_recipe <= set(RECOMPUTE) <= set(event_types())


def test_every_group_of_the_platforms_settings_is_listed():
    assert set(PLATFORM_SETTINGS) == defined(Settings, "key")


def test_the_promised_modules_only_re_export():
    for path in (*PLATFORM.glob("extension/*.py"), *PLATFORM.glob("decisions/*.py")):
        kinds = {type(node) for node in ast.parse(path.read_text(encoding="utf-8")).body}
        assert kinds <= {ast.Expr, ast.ImportFrom, ast.Assign}, path


def test_the_map_of_the_code_names_every_package_and_only_what_exists():
    text = (ROOT / "docs" / "code-map.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`([\w/]+(?:/|\.py))`", text)) - {"__init__.py"}
    homes = (ROOT, PLATFORM, PLATFORM / "scenarios", ROOT / "tui" / "shockbook_tui")
    assert [name for name in named if not any((home / name).exists() for home in homes)] == []
    assert {f"{path.parent.name}/" for path in PLATFORM.glob("*/__init__.py")} <= named
