"""The manual's promises match the code: the public names, the names, the hooks and the kinds."""

import ast
import importlib
import re

import pytest

from shockbook import Workspace
from shockbook.components import hooks
from shockbook.testing import CHECKS
from tests.support import ROOT

PYTHON, PLUGINS = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("python.md", "plugins.md"))
PUBLIC = {
    module: re.findall(r"`(\w+)`", names)
    for module, names in re.findall(r"^\| `(shockbook[\w.]*)` \| (.+) \|$", PYTHON, re.MULTILINE)
}
HOOKS = [name for name in vars(hooks) if name.startswith("shockbook_")]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_module_offers_exactly_what_the_manual_promises(name):
    module = importlib.import_module(name)
    assert sorted(module.__all__) == sorted(PUBLIC[name])
    assert [one for one in module.__all__ if not hasattr(module, one)] == []


def names_used(path):
    """Each (module, name) that a file imports, or reads from a module that it imports whole."""
    nodes, modules = list(ast.walk(ast.parse(path.read_text(encoding="utf-8")))), {}
    for node in nodes:
        for one in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            whole = f"{node.module}.{one.name}" if isinstance(node, ast.ImportFrom) else one.name
            if whole in PUBLIC or isinstance(node, ast.Import):
                modules[one.asname or one.name] = whole
            else:
                yield node.module or "", one.name
    for node in nodes:
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) in modules:
            yield modules[ast.unparse(node.value)], node.attr


def test_built_ins_and_the_example_import_only_public_names():
    used = {pair for path in (ROOT / "plugins").rglob("*.py") for pair in names_used(path)}
    ours = {(module, name) for module, name in used if module.partition(".")[0] == "shockbook"}
    assert ours
    assert {(module, name) for module, name in ours if name not in PUBLIC.get(module, ())} == set()


def test_scaffolds_import_only_public_names():
    texts = [path.read_text(encoding="utf-8") for path in (ROOT / "platform").rglob("kinds/*.jinja")]
    lines = re.findall(r"^from (shockbook[\w.]*) import (.+)$", "\n".join(texts), re.MULTILINE)
    assert lines and [line for line in lines if not set(line[1].split(", ")) <= set(PUBLIC[line[0]])] == []


def test_the_manual_names_every_property_and_only_methods_that_exist(empty):
    table = PYTHON.partition("## The workspace's properties")[2].partition("\n## ")[0]
    rows = dict(re.findall(r"^\| `(\w+)` \| .+ \| (.+) \|$", table, re.MULTILINE))
    properties = {name for name, member in vars(Workspace).items() if isinstance(member, property)}
    assert set(rows) == properties - {"location", "position", "user"}
    for name, methods in rows.items():
        assert set(re.findall(r"`(\w+)`", methods)) <= set(dir(getattr(empty, name)))


@pytest.mark.parametrize("hook", HOOKS)
def test_a_hook_is_documented_and_tested(hook):
    """One that offers components is tested through its kinds: see test_scaffold and test_contract_checks."""
    assert getattr(hooks, hook).__doc__ and f"`{hook}" in PLUGINS
    tests = (path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert hook in hooks.HOOK_OF_KIND.values() or any(hook in text for text in tests)


@pytest.mark.parametrize("kind", hooks.HOOK_OF_KIND)
def test_a_kind_is_documented_with_its_hook_and_class(kind):
    row = re.search(
        rf"^\| `{hooks.HOOK_OF_KIND[kind]}` \| `{kind}` \| `(\w+)\.(\w+)` \|", PLUGINS, re.MULTILINE
    )
    assert row and row[2] in PUBLIC[f"shockbook.extension.{row[1]}"]
    assert getattr(importlib.import_module(f"shockbook.extension.{row[1]}"), row[2]).kind == kind


def test_every_contract_check_is_documented():
    assert [name for name in CHECKS if f"\n| `{name}` |" not in PLUGINS] == []
