"""What `shockbook plugins new` writes works. tests/test_packaging.py has pip install it too."""

import runpy
import sys
import tomllib
from pathlib import Path

import pytest

from shockbook import Workspace
from shockbook.extension.hooks import HOOK_OF_KIND
from shockbook_tui.screens.editor.page import EditorPage
from tests.support import scenario
from tests.test_manual import test_examples_run as run_examples
from tests.tui.driving import driving, in_event_loop


@pytest.fixture
def new_plugin(cli, monkeypatch, tmp_path):
    """Write the plugin my-KIND, and put it on the path with the entry point that it declares."""

    def new(kind):
        folder = tmp_path / cli("plugins", "new", f"my-{kind}", "--kind", kind, "--json").json["folder"]
        project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
        [(name, package)] = project["entry-points"]["shockbook"].items()
        metadata = folder / "src" / f"{package}-0.1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text(f"Name: {package}\nVersion: 0.1.0\n")
        (metadata / "entry_points.txt").write_text(f"[shockbook]\n{name} = {package}\n")
        monkeypatch.syspath_prepend(folder / "src")
        return folder

    yield new
    for name in [name for name in sys.modules if name.startswith("shockbook_my_")]:
        del sys.modules[name]


@pytest.mark.parametrize("kind", HOOK_OF_KIND)
def test_a_new_plugin_passes_its_tests_and_its_readme_runs(
    kind, new_plugin, demo, cli, monkeypatch, tmp_path
):
    folder = new_plugin(kind)
    module = runpy.run_path(str(folder / f"tests/test_my_{kind}.py"))
    tests = [test for key, test in module.items() if key.startswith("test_")]
    assert tests
    for test in tests:
        test(*[tmp_path][: test.__code__.co_argcount])
    shown = cli("plugins", "show", f"my_{kind}", "--json").json
    assert (shown["kind"], shown["plugin"]) == (kind, f"my-{kind}")
    monkeypatch.setattr("tests.test_manual.ROOT", tmp_path)
    run_examples(folder / "README.md", demo, cli, monkeypatch)


@in_event_loop
async def test_a_new_generator_has_a_form_in_the_editor(new_plugin, ws):
    new_plugin("generator")
    async with driving(Workspace(), size=(120, 40)) as ui:
        draft = scenario(generator="my_generator", params={"factors": ["EQ"]})
        ui.app.push_screen(EditorPage(draft, tab="method"))
        await ui.settle()
        assert "largest fall" in ui.text and "Factors*" in ui.text


@pytest.mark.parametrize(
    ("name", "kind", "message"),
    [
        ("House View", "generator", "small letters"),
        ("store", "generator", "is taken"),
        ("nagpal", "generator", "SHOCKBOOK_DISABLE=shockbook-generators:nagpal"),
        ("view", "genrator", "Choose from: generator"),
    ],
)
def test_a_name_or_kind_that_cannot_work_writes_nothing(cli, name, kind, message):
    assert message in cli("plugins", "new", name, "--kind", kind, status=2).err
    assert not Path(name).exists()


def test_an_existing_folder_is_left_alone(cli):
    Path("view").mkdir()
    assert "exists already" in cli("plugins", "new", "view", "--kind", "engine", status=2).err
    assert list(Path("view").iterdir()) == []
    assert cli("plugins", "new", "view", "--kind", "engine", "-o", "a/b", "--json").json["folder"] == "a/b"


def test_the_help_names_every_kind(cli):
    text = cli("plugins", "new", "--help").out
    assert [kind for kind in HOOK_OF_KIND if kind not in text] == []
