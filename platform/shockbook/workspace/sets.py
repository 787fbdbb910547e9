"""`Workspace.sets`. Imports wait until they are needed, so that listing loads no numerical library.

Long work takes `progress`, which may raise to cancel, and `scheduler`: `local`, the address of a Dask
scheduler, or a `distributed.Client`. Wherever a set is named, an id and a preview serve alike.
"""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shockbook.governance.versions import Which
from shockbook.model import Progress, parse
from shockbook.workspace.workflow import WorkflowApi

if TYPE_CHECKING:
    from shockbook.governance.review_events import Finding
    from shockbook.scenarios.definition import Scenario
    from shockbook.scenarios.diff import FieldChange
    from shockbook.sets.description import Description
    from shockbook.sets.draws import Draws
    from shockbook.sets.events import RiskRun
    from shockbook.sets.pooling import Weighted
    from shockbook.sets.report import SetRisk
    from shockbook.sets.storage import Source
    from shockbook.sets.version import SetVersion
    from shockbook.sets.views import View

    ViewSource = Sequence[View | Mapping[str, Any]] | str | Path


class SetsApi(WorkflowApi):
    """Statistical scenario sets."""

    subject = "set"

    def preview(
        self,
        source: "Source",
        output: str | Path | None = None,
        *,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> "SetVersion":
        """Simulate a set from a file, a mapping or a `SetDefinition`, and record nothing."""
        from shockbook.sets.executors import runner
        from shockbook.sets.storage import preview, scratch_for

        with scratch_for(output) as scratch, runner(scheduler, progress) as run:
            return preview(self._session, source, run, scratch)

    def simulate(
        self,
        source: "Source",
        output: str | Path | None = None,
        note: str = "",
        *,
        base_version: int | None = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> "SetVersion":
        """Simulate a set, record it as a new draft, and write its draws to `output` as CSV or Parquet.

        If nothing has changed, the newest version comes back and nothing is recorded.
        """
        from shockbook.sets.executors import runner
        from shockbook.sets.storage import save, scratch_for

        with scratch_for(output) as scratch, runner(scheduler, progress) as run:
            return save(self._session, source, note, base_version, run, scratch)

    def get(self, id: "str | SetVersion", version: Which = None) -> "SetVersion":
        from shockbook.sets.version import load_set

        return (
            load_set(self._session.ledger, self._session.view(), id, version) if isinstance(id, str) else id
        )

    def describe(self, id: "str | SetVersion", level: int = 1, *, version: Which = None) -> "Description":
        """The set in words: 1 for anyone, 2 with its sub-components, 3 with every figure."""
        from shockbook.sets.description import describe

        return describe(self.get(id, version), level)

    def check(self, id: "str | SetVersion", version: Which = None) -> Sequence["Finding"]:
        """What submission would find."""
        from shockbook.sets.description import findings_of

        return findings_of(self.get(id, version))

    def diff(self, id: str, old: Which, new: Which = None) -> Sequence["FieldChange"]:
        """What changed in the definition, the members, the inputs and the calibrated figures."""
        from shockbook.sets.version import diff_sets

        return diff_sets(self.get(id, old), self.get(id, new))

    def export(
        self,
        id: "str | SetVersion",
        path: str | Path,
        *,
        version: Which = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> "SetVersion":
        """Make a version's draws again from its pinned inputs, and write them as CSV or Parquet."""
        from shockbook.sets.draws import Redraw
        from shockbook.sets.executors import runner
        from shockbook.sets.storage import scratch_for

        chosen = self.get(id, version)
        with scratch_for(path) as scratch, runner(scheduler, progress) as run:
            Redraw(self._session, chosen, run).write(scratch or Path(path))
        return chosen

    def draws(
        self,
        id: "str | SetVersion",
        factors: Sequence[str] | None = None,
        *,
        version: Which = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> "Draws":
        """The shocks of some factors or of all, in memory, with their fan charts and histograms."""
        from shockbook.sets.draws import Redraw
        from shockbook.sets.executors import runner

        with runner(scheduler, progress) as run:
            return Redraw(self._session, self.get(id, version), run).draws(factors)

    def reweight(
        self,
        id: "str | SetVersion",
        views: "ViewSource",
        *,
        version: Which = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> "Weighted":
        """The weights that meet these views and the set's own, and what they did. It records nothing."""
        from shockbook.sets.draws import Redraw
        from shockbook.sets.executors import runner
        from shockbook.sets.storage import reading_views

        chosen = self.get(id, version)
        with runner(scheduler, progress) as run, reading_views(views) as given:
            run.passes = 0
            weighted = Redraw(self._session, chosen, run).weighted(given)
        assert weighted is not None
        return weighted

    def risk(
        self,
        id: "str | SetVersion",
        portfolio: str,
        *,
        version: Which = None,
        views: "ViewSource | None" = None,
        record: bool = True,
        scheduler: Any = None,
        progress: Progress | None = None,
        **options: Any,
    ) -> "SetRisk":
        """VaR, expected shortfall and exposure of a portfolio as it stands. `options` are `RiskRequest`'s.

        The run is recorded, unless `record` is false or the set is a preview.
        """
        from shockbook.sets.executors import runner
        from shockbook.sets.report import RiskRequest
        from shockbook.sets.risk_runs import run_risk
        from shockbook.sets.storage import reading_views

        chosen, request = self.get(id, version), parse(RiskRequest, {"portfolio": portfolio, **options})
        with runner(scheduler, progress) as run, reading_views(views) if views else nullcontext(()) as given:
            return run_risk(self._session, chosen, request.model_copy(update={"views": given}), record, run)

    def runs(self, id: str | None = None) -> Sequence["RiskRun"]:
        """The newest risk run of each set on each portfolio."""
        from shockbook.sets.events import RiskRun

        view = self._session.view()
        runs = [view.get(RiskRun, stream) for stream in view.streams("set-risk")]
        return [run for run in runs if id in (None, run.id)]

    def tail(self, risk: "SetRisk", id: str, pick: str = "shortfall", **keys: Any) -> "Scenario":
        """A run's tail as a scenario, for `scenarios.preview` or `scenarios.save`.

        `pick` is `shortfall` (the mean of the draws beyond the VaR), `var` or `worst`. `keys` are the
        scenario's own, such as `name` and `severity`.
        """
        from shockbook.sets.tail import tail_scenario

        return tail_scenario(risk, id, pick, **keys)

    def _findings(self, id: str, version: int) -> tuple[Sequence["Finding"], None]:
        return self.check(id, version), None
