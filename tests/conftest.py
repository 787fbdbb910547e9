import gc
import json
import os
import shutil
from typing import NamedTuple

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from shockbook import Workspace
from shockbook.workspace.demo.build import open_demo
from shockbook_tui.cli.main import app
from tests import support

# As in the command itself. With every library loaded, frequent collections would take much of the run.
gc.set_threshold(50_000)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    if not (support.SHARED / "data").is_dir():
        for item in items:
            if item.get_closest_marker("realdata"):
                item.add_marker(pytest.mark.skip(reason="the publishers' files in ../shared are absent"))


def pytest_collection_finish():
    """All that has been imported by now stays, so no collection need look at it again."""
    gc.freeze()


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """No test sees the user's settings, keys or workspace."""
    for name in [name for name in os.environ if name.startswith("SHOCKBOOK_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("SHOCKBOOK_KEYS", str(tmp_path / "keys"))
    monkeypatch.setenv("SHOCKBOOK_STATE", str(tmp_path / "state"))
    monkeypatch.setenv("SHOCKBOOK_DEBUG", "1")
    monkeypatch.chdir(tmp_path)


def _template(folder, factors, history, portfolio):
    with Workspace.create(folder / "shockbook.db", user="alice", keys=folder / "keys") as workspace:
        for name, role in support.REVIEWERS.items():
            workspace.people.add(name, role)
        workspace.market.import_factors(factors)
        workspace.market.import_history(history)
        workspace.market.import_portfolio(portfolio, "main")
    return folder


@pytest.fixture(scope="session")
def small_template(tmp_path_factory):
    inputs = tmp_path_factory.mktemp("inputs")
    (inputs / "factors.csv").write_text(support.FACTORS)
    (inputs / "portfolio.csv").write_text(support.PORTFOLIO)
    support.levels().to_csv(inputs / "history.csv")
    files = [inputs / f"{name}.csv" for name in ("factors", "history", "portfolio")]
    return _template(tmp_path_factory.mktemp("small"), *files)


@pytest.fixture(scope="session")
def real_template(tmp_path_factory):
    files = [support.SHARED / "data" / f"{name}.csv" for name in ("factors", "history", "portfolio")]
    return _template(tmp_path_factory.mktemp("real"), *files)


@pytest.fixture(scope="session")
def demo_template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    open_demo(folder / "shockbook.db", keys=folder / "keys").close()
    return folder


def _copy(template, tmp_path, monkeypatch, user="alice"):
    shutil.copytree(template, tmp_path, dirs_exist_ok=True)
    monkeypatch.setenv("SHOCKBOOK_USER", user)
    return Workspace(tmp_path / "shockbook.db")


@pytest.fixture
def ws(small_template, tmp_path, monkeypatch):
    """./shockbook.db with support's inputs and reviewers, and alice (admin, analyst) acting."""
    with _copy(small_template, tmp_path, monkeypatch) as workspace:
        yield workspace


@pytest.fixture
def real(real_template, tmp_path, monkeypatch):
    """Like `ws`, on the real factors, history and portfolio. Mark the test `realdata`."""
    with _copy(real_template, tmp_path, monkeypatch) as workspace:
        yield workspace


@pytest.fixture
def demo(demo_template, tmp_path, monkeypatch):
    """./shockbook.db as `shockbook demo` builds it, with analyst acting."""
    with _copy(demo_template, tmp_path, monkeypatch, "analyst") as workspace:
        yield workspace


@pytest.fixture(scope="module")
def shared_demo(demo_template, tmp_path_factory):
    """One copy of the demo for a whole file, for tests that change nothing."""
    folder = shutil.copytree(demo_template, tmp_path_factory.mktemp("shared"), dirs_exist_ok=True)
    with Workspace(folder / "shockbook.db", user="analyst", keys=folder / "keys") as workspace:
        yield workspace


@pytest.fixture
def empty(tmp_path):
    with Workspace.create(tmp_path / "shockbook.db", user="alice") as workspace:
        yield workspace


@pytest.fixture
def write(tmp_path):
    """Write text, or a mapping as JSON, and return the path."""

    def write(name, content):
        path = tmp_path / name
        path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
        return path

    return write


class Ran(NamedTuple):
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli():
    """Run a command in this process, and require its exit status."""

    def run(*arguments, status=0, input=None):
        result = CliRunner().invoke(app, list(map(str, arguments)), input=input, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return Ran(result.stdout, result.stderr)

    return run
