"""`python -m tests.releases` keeps this release's workspace and interface. Run it before publishing."""

import gzip
import json
import os
import tempfile
from contextlib import chdir
from datetime import timedelta
from importlib.metadata import version
from pathlib import Path
from unittest.mock import patch

import pandas as pd

from shockbook import Workspace
from shockbook.governance.log import clock
from tests import support
from tests.releases import api, commands
from tests.releases.shapes import shapes

HERE = Path(__file__).parent
_DRIVER = {"id": ["ACME"], "asset_class": "equity", "unit": "%", "method": "beta", "factor": "EQ", "beta": 1}


def inputs(workspace):
    factors, portfolio = (
        pd.DataFrame(rows[1:], columns=rows[0])
        for text in (support.FACTORS, support.PORTFOLIO)
        for rows in [[line.split(",") for line in text.splitlines()]]
    )
    levels = support.levels()[-300:]
    workspace.market.import_factors(factors)
    workspace.market.import_drivers(pd.DataFrame(_DRIVER))
    workspace.market.import_history(levels.assign(ACME=(levels["EQ"] ** 1.3 / 100).round(2)))
    workspace.market.import_portfolio(portfolio, "main")
    workspace.market.edit_factor("OIL", {"standard": "WTI"})
    workspace.drivers.calibrate()
    workspace.settings.change("loss_limits", {"limits": [{"portfolio": "main", "loss": 5}]})


def people(workspace):
    team = workspace.people
    for name, role in {**support.REVIEWERS, "leaver": "quant"}.items():
        team.add(name, role)
    team.set_roles("leaver", ["risk"])
    team.revoke_key("leaver", "Lost")
    team.replace_key("leaver", None, "A new one")
    team.remove("leaver")
    team.rotate_key()
    team.set_stages([(f"{role}_review", role) for role in support.REVIEWERS.values()])
    team.set_policy({"shock_drift": 0.5})
    with patch.object(clock, "now", return_value=clock.now() + timedelta(days=1)):
        team.set_policy({"beta_drift": 0.2})
    workspace.admin.correct_clock("A day ahead")


def scenarios(workspace, scratch):
    override = {"target": "OIL", "shock": "-5%", "rationale": "Supply is tight."}
    fitted = {"generator": "conditional", "params": {"anchors": {"EQ": "-10%"}}, "as_of": "2019-12-20"}
    workspace.scenarios.save(support.scenario(**fitted, overrides=[override]))
    support.approve(workspace, "sell-off")
    workspace.recalibration.run("2019-12-31", betas=False)
    workspace.pnl.run("sell-off", "main")
    workspace.runs.run()
    workspace.acting_as("rick").runs.acknowledge("Hedging today")
    template = workspace.external.export("sell-off", "main", scratch / "shocks.csv").template
    workspace.external.import_pnl("sell-off", "main", pd.read_csv(template, dtype=str).assign(pnl=-1.0))
    workspace.decisions.hedge({"portfolio": "main", "limit": 5}, record=True)
    workspace.scenarios.save(support.scenario("fitted", sizing={"multiple": 2}))
    workspace.library.comment("sell-off", "Fine by me.")
    workspace.library.clone("sell-off", "copy")
    workspace.scenarios.submit("copy")
    workspace.acting_as("quinn").scenarios.reject("copy", "A duplicate")
    workspace.acting_as("rick").scenarios.retire("sell-off")


def sets(workspace):
    blocks = [{"name": "all", "select": ["EQ", "OIL"], "model": "percentage_change"}]
    definition = {"id": "draws", "blocks": blocks, "codependence": "gaussian_copula", "times": "10d"}
    workspace.sets.simulate({**definition, "draws": 1000})
    workspace.sets.risk("draws", "main")


def keep(path, entries):
    """As JSON, with a line for each entry."""

    def text(entries):
        lines = (
            f"{json.dumps(name)}: {text(value) if name in ('names', 'classes') else json.dumps(value)}"
            for name, value in entries.items()
        )
        return "{\n" + ",\n".join(lines) + "\n}"

    Path(path).write_text(text(entries) + "\n", encoding="utf-8")


def keep_interface(stem):
    names = [f"{module}.{name}" for module, names in api.promised().items() for name in names]
    keep(f"{stem}.api.json", api.describe(names))
    keep(f"{stem}.flags.json", commands.flags())
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        patch.dict(os.environ, SHOCKBOOK_KEYS="keys"),
    ):
        keep(f"{stem}.keys.json", commands.json_keys())


def main():
    stem = HERE / version("shockbook")
    if Path(f"{stem}.zip").exists():
        raise SystemExit(f"{stem.name} is kept already, and must stay as it is. Raise the version first.")
    with (
        tempfile.TemporaryDirectory() as folder,
        Workspace.create(Path(folder, "sample.db"), user="alice", keys=Path(folder, "keys")) as workspace,
    ):
        people(workspace)
        inputs(workspace)
        scenarios(workspace, Path(folder))
        sets(workspace)
        workspace.audit.export(f"{stem}.zip")
        workspace.admin.backup(Path(folder, "copy.db"))
        Path(f"{stem}.db.gz").write_bytes(gzip.compress(Path(folder, "copy.db").read_bytes(), mtime=0))
        keep(f"{stem}.json", shapes(workspace))
    keep_interface(stem)


if __name__ == "__main__":
    main()
