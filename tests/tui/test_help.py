"""Help, examples, the page of commands and shell completion."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from shockbook_tui.cli.main import sections
from tests import commands_page, support

COMMANDS = {" ".join(path): command for path, command in commands_page.walk()}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_help_has_an_example_that_parses(name):
    command, start = COMMANDS[name], ["shockbook", *name.split()]
    words = shlex.split(commands_page.example_of(command))
    assert words[: len(start)] == start
    assert not command.make_context(name, words[len(start) :]).args
    assert command.help


def test_the_main_job_comes_first_and_every_command_has_a_heading(cli):
    text = cli("--help").out
    assert re.search(r"The main job:\n +stress .*\n +demo .*\n +init ", text)
    assert "..." not in text.partition("The main job")[2]
    assert "Other commands" not in sections()


def test_help_loads_no_heavy_library():
    code = "import sys, atexit; atexit.register(lambda: print(*sys.modules))\n"
    code += "from shockbook_tui.cli.main import main; main()"
    ran = subprocess.run([sys.executable, "-c", code, "--help"], capture_output=True, text=True, check=True)
    loaded = set(ran.stdout.splitlines()[-1].split())
    assert "typer" in loaded and not loaded & {"numpy", "pydantic", "sqlalchemy", "textual"}


def test_a_mistyped_command_gets_a_suggestion(cli):
    assert "Did you mean scenario?" in cli("scenarios", "list", status=2).err


def test_the_page_of_commands_is_current():
    written = commands_page.PAGE.read_text(encoding="utf-8")
    assert written == commands_page.page(), "Run `python -m tests.commands_page`."


def test_plugins_are_listed_and_shown(cli):
    nagpal = {"kind": "generator", "name": "nagpal", "plugin": "shockbook-generators", "version": "1"}
    assert any(nagpal.items() <= row.items() for row in cli("plugins", "--json").json)
    assert "years: number; default 10" in cli("plugins", "show", "nagpal").out
    first = cli("plugins", "--json", "show", "nagpal").json["params"][0]
    assert (first["name"], first["required"]) == ("portfolio", True)
    assert "--kind: generator, transformation" in cli("plugins", "show", "pca", status=2).err
    assert (
        cli("plugins", "show", "pca", "--kind", "transformation", "--json").json["kind"] == "transformation"
    )
    assert "Did you mean nagpal?" in cli("plugins", "show", "nagpl", status=2).err


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_bash_completes_commands_options_ids_and_names(ws):
    ws.scenarios.save(support.scenario())
    expected = {
        "scen": "scenario",
        "scenario appr": "approve",
        "pnl s": "sell-off",
        "pnl sell-off --port": "--portfolio",
        "pnl sell-off --portfolio m": "main",
        "scenario approve sell-off --as q": "quinn",
        "-w absent.db scenario show s": "",
    }
    script = ['eval "$(_SHOCKBOOK_COMPLETE=source_bash shockbook)"'] + [
        f"COMP_WORDS=(shockbook {line}); COMP_CWORD={len(line.split())}; _shockbook_completion shockbook; "
        'echo "${COMPREPLY[*]}"'
        for line in expected
    ]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    ran = subprocess.run(
        ["bash", "-c", "\n".join(script)], env={**os.environ, "PATH": path}, capture_output=True, text=True
    )
    assert (ran.stdout.splitlines(), ran.stderr) == (list(expected.values()), "")
    assert not Path("absent.db").exists()
