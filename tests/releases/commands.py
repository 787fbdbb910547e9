"""Every command's flags, and the keys of its JSON, as plain data."""

import json
import shlex
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from typer.testing import CliRunner

from shockbook.governance.log import clock
from shockbook_tui.cli.main import app
from tests import commands_page, support

SCRIPT = Path(__file__).with_name("commands.txt")
# Under these keys, the next key is data that differs from one run or one release to the next.
_OPEN_ENDED = ("schema", "payload", "help", "params")
_DRIVERS = "id,asset_class,unit,method,factor,beta,sector\nACME,equity,%,beta,EQ,1,Steel\n"
_FITTED = {"generator": "conditional", "params": {"anchors": {"EQ": "-10%", "HY": "+80bp"}}}
_SET = {
    "id": "draws",
    "description": "Ten days of shares and oil.",
    "blocks": [{"name": "all", "select": ["EQ", "OIL"], "model": "percentage_change"}],
    "codependence": "gaussian_copula",
    "times": ["1d", "10d"],
    "draws": 2000,
}
_DOCUMENTS = {
    "fitted.json": support.scenario(
        "fitted",
        **_FITTED,
        as_of="2019-06-28",
        overrides=[{"target": "OIL", "shock": "-5%", "rationale": "Supply is tight."}],
        group={"event": "vote", "outcome": "downside", "probability": "60%"},
    ),
    "path.json": support.scenario(
        "path",
        params={"path": [{"time": "1W", "shocks": {"EQ": "-5%"}}, {"time": "1M", "shocks": {"EQ": "-9%"}}]},
    ),
    "set.json": _SET,
    "set-2.json": _SET | {"seed": 2},
    "views.json": {"views": [{"mean": "EQ", "equals": "-1%"}]},
    "bonds.json": {
        "id": "bonds",
        "assets": ["A", "B"],
        "max_risk": "7%",
        "scenarios": {
            name: {
                "returns": {"A": first, "B": "3%"},
                "volatilities": {"A": "8%", "B": "5%"},
                "correlations": [[1, 0.3], [0.3, 1]],
                **limits,
            }
            for name, first, limits in (("calm", "6%", {}), ("crisis", "-4%", {"min_return": "0%"}))
        },
        "base": "calm",
    },
}


def flags():
    """Each command's arguments in order, and its options by every spelling."""
    found = {}
    for path, command in commands_page.walk():
        own = found[" ".join(path)] = {}
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        for one in command.params:
            names = [f"argument {arguments.index(one) + 1}"] if one in arguments else one.opts
            kind = "many" if one.multiple or one.nargs < 0 else "one"
            kind = "flag" if getattr(one, "is_flag", False) else kind
            default = "required" if one.required else json.dumps(one.default, default=str)
            own |= dict.fromkeys([*names, *one.secondary_opts], f"{kind}, {default}")
    return found


def lines():
    return [line for line in SCRIPT.read_text(encoding="utf-8").splitlines() if line and line[0] != "#"]


def run_script(options=("--json",)):
    """Run each line in the current folder, which is empty. Gives each line's exit status and output."""
    _write_inputs()
    for line in lines():
        if line.startswith("external import"):
            pd.read_csv("out-pnl.csv", dtype=str).assign(pnl=-1.0).to_csv("out-pnl.csv", index=False)
        # One event from a clock that is ahead, so that there is a clock to correct.
        ahead = timedelta(days=line.endswith("Ahead"))
        with patch.object(clock, "now", lambda ahead=ahead, now=clock.now: now() + ahead):
            ran = CliRunner().invoke(app, [*shlex.split(line), *options], catch_exceptions=False)
        yield line, ran.exit_code, ran.stdout or ran.stderr


def json_keys():
    """For each line: its exit status, and each path of keys with its type, unless it is null."""
    return {
        line: [f"exit {status}", *sorted(set(_paths(json.loads(output), "")))]
        for line, status, output in run_script()
    }


def _paths(value, path):
    kind = "number" if type(value) in (int, float) else type(value).__name__
    yield path if value is None else f"{path}: {kind}"
    if isinstance(value, dict) and path.rpartition(".")[2] not in _OPEN_ENDED:
        for key, inner in value.items():
            yield from _paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _paths(inner, f"{path}[]")


def _write_inputs():
    levels = support.levels()[-1100:]
    levels.assign(ACME=(levels["EQ"] ** 1.3 / 100).round(2)).to_csv("history.csv")
    texts = {
        "factors.csv": support.FACTORS,
        "book.csv": support.PORTFOLIO + "steel,equity,ACME,0.5,0\nvega,equity,VOL,0.1,0\n",
        "drivers.csv": _DRIVERS,
        "twin.csv": "id,asset_class,unit\nTWIN,equity,%\n",
        "shocks.csv": "factor,shock\nEQ,-20%\nR2,-50bp\nR10,-30bp\n",
        "view.csv": "factor,A,B,C\nA,1,,\nB,0.9,1,\nC,0.9,-0.5,1\n",
        "jump.csv": "date,OIL\n2020-01-02,9000\n",
    }
    for name, text in (texts | {name: json.dumps(data) for name, data in _DOCUMENTS.items()}).items():
        Path(name).write_text(text, encoding="utf-8")
