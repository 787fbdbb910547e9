"""The built package works away from the checkout, and so do plugins that pip installs beside it.

No network is needed. Each environment is new, and borrows this one's third-party packages through links:
never Shockbook itself, nor the packages of its extras.
"""

import json
import os
import shutil
import subprocess
import sys
import venv
import zipfile
from importlib.metadata import distributions
from pathlib import Path

import pytest

from tests import support

pytestmark = pytest.mark.slow

PACKAGES = {
    "shockbook": "platform",
    "shockbook_plugins": "plugins",
    "shockbook_store": "store",
    "shockbook_tui": "tui",
}
NOT_BORROWED = ("shockbook", "quantlib", "dask", "distributed", "psycopg", "arch", "currency", "__pycache__")
NO_CACHES = shutil.ignore_patterns("__pycache__", ".*_cache")

# Many commands in one process, since starting one is most of the cost.
COMMANDS = """
import json, shlex, sys
from typer.testing import CliRunner
import shockbook, shockbook_plugins, shockbook_store, shockbook_tui
from shockbook_tui.cli.main import app
for package in (shockbook, shockbook_plugins, shockbook_store, shockbook_tui):
    assert package.__file__.startswith(sys.prefix), package.__file__
results = [CliRunner().invoke(app, shlex.split(line), catch_exceptions=False) for line in sys.argv[1:]]
print(json.dumps([(one.exit_code, one.stdout, one.stderr) for one in results]))
"""


def run(*words, cwd=None):
    clean = {
        key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "PYTEST", "GIT_"))
    }
    ran = subprocess.run(words, cwd=cwd, env=clean, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


class Environment:
    def __init__(self, folder, borrowed):
        venv.create(folder, symlinks=True)
        self.python, self.shockbook = folder / "bin" / "python", folder / "bin" / "shockbook"
        (next(folder.glob("lib/*/site-packages")) / "borrowed.pth").write_text(str(borrowed))

    def install(self, *what):
        offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile")
        run(self.python, "-m", "pip", "install", "--quiet", *offline, *what)
        return self

    def attempt(self, *lines):
        return json.loads(run(self.python, "-c", COMMANDS, *lines))

    def commands(self, *lines):
        results = self.attempt(*lines)
        assert [(line, one[2]) for line, one in zip(lines, results, strict=True) if one[0]] == []
        return [out for _, out, _ in results]


@pytest.fixture(scope="module")
def borrowed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("borrowed")
    for site in {Path(one.locate_file("")) for one in distributions() if one.name == "pandas"}:
        for entry in site.iterdir():
            if not entry.name.lower().startswith(NOT_BORROWED) and not (folder / entry.name).exists():
                (folder / entry.name).symlink_to(entry)
    return folder


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=support.ROOT)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, borrowed, tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("from-wheel"), borrowed).install(wheel)


def run_the_main_job(environment, write):
    write("factors.csv", support.FACTORS)
    write("portfolio.csv", support.PORTFOLIO)
    write("s.json", support.scenario())
    support.levels().to_csv("history.csv")
    run(environment.shockbook, "init", "--user", "alice")
    *_, pnl, replayed = environment.commands(
        *(f"--as alice user add {name} --role {role}" for name, role in support.REVIEWERS.items()),
        "--as alice factors import factors.csv",
        "--as alice history import history.csv",
        "--as alice portfolio import portfolio.csv --name main",
        "--as alice scenario save s.json",
        "--as alice scenario submit sell-off",
        *(f"--as {name} scenario approve sell-off" for name in support.REVIEWERS),
        "scenario export sell-off --version approved -o sell-off.html",
        "template list",
        "--as alice pnl sell-off --portfolio main --json",
        "audit replay --json",
    )
    assert json.loads(pnl)["total"] == pytest.approx(2 * -10 + 0.04 * 100 / 2 + 0.1 * 30 + 0.2 * 40 - 5)
    assert json.loads(replayed)["ok"] and json.loads(replayed)["not_checked"] == 0


def test_the_wheel_holds_every_file_of_the_four_packages_and_no_other(wheel):
    sources = {
        path.relative_to(support.ROOT / home).as_posix()
        for package, home in PACKAGES.items()
        for path in (support.ROOT / home / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert held == sources
    assert {f"{package}/py.typed" for package in PACKAGES} <= held
    assert {".tcss", ".jinja", ".yaml", ".csv"} <= {Path(name).suffix for name in held}


def test_the_wheel_runs_the_main_job_and_names_each_missing_extra(installed, write):
    run_the_main_job(installed, write)
    write("positions.csv", "position,instrument,currency,notional,coupon,maturity\nb,bond,USD,100,3%,5Y\n")
    block = {"name": "all", "select": "EQ", "model": "brownian"}
    write(
        "set.json",
        {"id": "s", "blocks": [block], "codependence": "gaussian_copula", "draws": 8, "times": "1d"},
    )
    needs = {
        "demo": "-w demo.db demo --no-tui",
        "postgres": f"-w postgresql:///none?host={Path.cwd()} scenario list",
        "cluster": "--as alice simulate set.json --scheduler local",
        "quantlib": "--as alice pnl sell-off --portfolio book --engine quantlib",
    }
    imported, *results = installed.attempt(
        "--as alice portfolio import positions.csv --name book", *needs.values()
    )
    assert imported[0] == 0
    for extra, (status, _, message) in zip(needs, results, strict=True):
        assert status == 2 and f"pip install 'shockbook[{extra}]'" in message, message


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_an_install_from_a_git_url_runs_the_main_job(borrowed, tmp_path, write):
    repository = tmp_path / "repository"
    for home in PACKAGES.values():
        shutil.copytree(support.ROOT / home, repository / home, ignore=NO_CACHES)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(support.ROOT / name, repository)
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false")
    for words in (("init",), ("add", "."), (*author, "commit", "-m", "All")):
        run("git", *words, cwd=repository)
    environment = Environment(tmp_path / "from-git", borrowed).install(f"git+{repository.as_uri()}")
    shutil.rmtree(repository)
    run_the_main_job(environment, write)


def test_the_example_and_a_new_plugin_install_pass_their_tests_and_appear(installed, ws, tmp_path, write):
    shutil.copytree(support.ROOT / "plugins" / "example", "example", ignore=NO_CACHES)
    run(installed.shockbook, "plugins", "new", "house-view", "--kind", "engine")
    installed.install("./example", "./house-view")
    for folder in ("example", "house-view"):
        shutil.rmtree(tmp_path / folder / "src")
    assert "4 passed" in run(installed.python, "-m", "pytest", "-q", "example/tests", "house-view/tests")
    write("s.json", support.scenario(generator="ellipsoid", params={"portfolio": "main"}))
    listed, saved, pnl, _, _ = installed.commands(
        "plugins --json",
        "scenario save s.json --json",
        "pnl sell-off --portfolio main --json",
        "pnl sell-off --portfolio main --engine house_view",
        "audit replay",
    )
    offered = {(row["kind"], row["name"], row["plugin"]) for row in json.loads(listed)}
    assert {("generator", "ellipsoid", "ellipsoid"), ("engine", "house_view", "house-view")} <= offered
    assert json.loads(pnl)["total"] == pytest.approx(-json.loads(saved)["details"]["loss"])
