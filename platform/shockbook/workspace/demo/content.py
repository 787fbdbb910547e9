"""What the demo holds, recorded through the same calls that any user's program would make."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from shockbook.files.documents import read_document
from shockbook.model import Progress
from shockbook.workspace import Workspace
from shockbook.workspace.demo.history import real_history

_HERE = Path(__file__).parent
_REVIEWS = {
    "quant": "The method and its inputs are sound.",
    "business": "The desks recognise this loss.",
    "risk": "Approved for limit monitoring.",
}
# How far each scenario goes: 0 is a draft, 1 is submitted, and each step after that is one review passed.
_STEPS = {
    "lehman": 4,
    "risk-off": 4,
    "dollar-surge": 4,
    "oil-glut": 4,
    "lose-60": 3,
    "one-in-ten": 2,
    "slow-burn": 0,
}
_LIMITS = [{"portfolio": "main", "loss": 60}, {"portfolio": "treasury", "loss": 15}]


def fill(workspace: Workspace, scratch: Path, progress: Progress | None) -> None:
    tasks: list[Callable[[Workspace], None]] = [
        partial(_inputs, scratch=scratch),
        *(partial(_scenario, id=id) for id in _STEPS),
        _revision,
        _set_and_hedge,
    ]
    for done, task in enumerate(tasks):
        if progress:
            progress(done, len(tasks))
        task(workspace)


def _inputs(workspace: Workspace, scratch: Path) -> None:
    real_history().to_csv(scratch / "history.csv")
    for role in _REVIEWS:
        workspace.people.add(role, role)
    market, data = workspace.market, _HERE / "data"
    market.import_factors(data / "factors.csv")
    market.import_history(scratch / "history.csv")
    market.import_history(data / "year-end-levels.csv")
    market.import_drivers(data / "drivers.csv")
    for name, file in (("main", "main"), ("treasury", "treasury"), ("derivatives", "positions")):
        market.import_portfolio(data / f"{file}.csv", name, currency="USD", scale=1e6)
    workspace.acting_as("risk").settings.change("loss_limits", {"limits": _LIMITS}, "This year's limits")


def _scenario(workspace: Workspace, id: str) -> None:
    version = workspace.scenarios.save(_HERE / "scenarios" / f"{id}.yaml", "First draft")
    for portfolio in version.scenario.portfolios or ("main",):
        workspace.pnl.run(id, portfolio)
    if _STEPS[id]:
        workspace.scenarios.submit(id)
        for role in list(_REVIEWS)[: _STEPS[id] - 1]:
            workspace.acting_as(role).scenarios.approve(id, _REVIEWS[role])


def _revision(workspace: Workspace) -> None:
    """A second version in review while the first stays in force, so that a reviewer has a change to judge."""
    workspace.acting_as("business").library.comment("oil-glut", "In late 2014 crude fell further than this.")
    scenario = read_document(_HERE / "scenarios" / "oil-glut.yaml").data
    scenario["params"]["anchors"] = {"WTI": "-32%", "SPX": "-11%"}
    reason = "Refiners keep their margins, so jet fuel lags crude."
    scenario["overrides"] = [{"target": "JET_FUEL", "shock": "-20%", "rationale": reason}]
    workspace.scenarios.save(scenario, "Deeper fall in crude, as the desk asked")
    workspace.scenarios.submit("oil-glut")


def _set_and_hedge(workspace: Workspace) -> None:
    workspace.sets.simulate(_HERE / "data" / "daily-var.yaml")
    workspace.sets.risk("daily-var", "main")
    workspace.decisions.hedge(_HERE / "data" / "hedge.yaml", record=True)
