import csv
import subprocess
import sys

import pytest

from tests.support import REVIEWERS, SHARED, scenario


@pytest.mark.realdata
def test_main_job_on_real_data(cli, monkeypatch):
    cli("init", "--user", "alice")
    monkeypatch.setenv("SHOCKBOOK_USER", "alice")
    for name, role in REVIEWERS.items():
        cli("user", "add", name, "--role", role)
    cli("factors", "import", SHARED / "data/factors.csv")
    cli("history", "import", SHARED / "data/history.csv")
    cli("portfolio", "import", SHARED / "data/portfolio.csv", "--name", "main")
    for name in ("one-in-ten", "lehman", "risk-off"):
        cli("scenario", "save", SHARED / f"examples/{name}.yaml")
    details = cli("scenario", "show", "one-in-ten", "--json").json["details"]
    assert (len(details["periods"]), round(details["loss"], 2)) == (17, 53.93)
    assert round(cli("pnl", "one-in-ten", "--portfolio", "main", "--json").json["total"], 2) == -54.17
    cli("scenario", "submit", "one-in-ten")
    for name in REVIEWERS:
        cli("scenario", "approve", "one-in-ten", "--as", name)
    cli("scenario", "export", "one-in-ten", "--version", "approved", "--format", "csv", "-o", "out.csv")
    with open("out.csv") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[:5] == ["id", "tier", "value", "unit", "source"]
    assert (len(rows), rows[0]["status"]) == (31, "approved")
    replayed = cli("audit", "replay", "--json").json
    assert replayed["ok"] and replayed["recomputed"] >= 5 and replayed["not_checked"] == 0


def test_exit_status_tells_bad_input_from_a_refusal(ws, cli, write):
    assert "no unit" in cli("scenario", "save", write("s.json", scenario(shocks={"EQ": 3})), status=2).err
    cli("scenario", "save", write("s.json", scenario()))
    refused = cli("--as", "quinn", "scenario", "approve", "sell-off", "--json", status=1)
    assert (refused.out, "Submit it first" in refused.err) == ("", True)


def test_reading_needs_no_key(ws, cli, monkeypatch):
    ws.scenarios.save(scenario())
    monkeypatch.setenv("SHOCKBOOK_KEYS", "nowhere")
    [row] = cli("scenario", "list", "--json").json
    assert [row[key] for key in ("id", "version", "status", "in_force")] == ["sell-off", 1, "draft", None]
    assert cli("audit", "replay", "--json").json["ok"]
    assert "private key" in cli("scenario", "submit", "sell-off", status=1).err


@pytest.mark.parametrize("content", ["", "date,SPX\n" * 500])
def test_a_file_that_is_not_a_workspace_is_refused_and_left_alone(cli, write, tmp_path, content):
    path = write("other.db", content)
    assert "not a Shockbook workspace" in cli("scenario", "list", "-w", path, status=2).err
    cli("init", "--user", "alice", "-w", path, status=1)
    assert path.read_text() == content
    assert [one for one in tmp_path.rglob("*") if one.is_file()] == [path]


def test_users_text_is_shown_literally(ws, cli):
    ws.scenarios.save(scenario(name="[bold]x[/y] \x1b[2J"))
    shown = cli("scenario", "list").out
    assert "[bold]x[/y]" in shown and "\x1b" not in shown


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"sqlalchemy", "numpy", "pydantic", "textual"}),
        (["scenario", "list"], {"numpy", "pandas", "pyarrow", "textual"}),
        (["plugins"], {"scipy", "cvxpy", "QuantLib", "dask"}),
    ],
)
def test_commands_import_only_what_they_need(ws, arguments, unwanted):
    program = (
        "import sys, atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr))\n"
        "from shockbook_tui.cli.main import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True, check=True
    )
    assert not unwanted & set(done.stderr.split())
