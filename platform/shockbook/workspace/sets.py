"""`Workspace.sets`. Imports wait until they are needed, so that listing loads no numerical library."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shockbook.governance.versions import Listing, Which
from shockbook.model import Progress, parse
from shockbook.tables import Rows
from shockbook.workspace.api import NamedSet, SetSource, ViewSource, several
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
    from shockbook.sets.version import SetVersion


class SetsApi(WorkflowApi):
    """Statistical scenario sets."""

    subject = "set"

    def preview(
        self,
        source: SetSource,
        output: str | Path | None = None,
        *,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> "SetVersion":
        """Simulate a set, and record nothing.

        Args:
            source: The set's definition: a mapping, or the path of a YAML or JSON file.
            output: A `.csv` or `.parquet` file to write the draws to.
            scheduler: `local`, the address of a Dask scheduler, or a `distributed.Client`.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            An unsaved version, with statistics in each factor's unit. It holds no draws.

        Example:
            >>> list(workspace.sets.preview(definition).ids)
            ['SPX', 'WTI']
        """
        from shockbook.sets.executors import runner
        from shockbook.sets.storage import preview, scratch_for

        with scratch_for(output) as scratch, runner(scheduler, progress) as run:
            return preview(self._session, source, run, scratch)

    def simulate(
        self,
        source: SetSource,
        output: str | Path | None = None,
        note: str = "",
        *,
        base_version: int | None = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> "SetVersion":
        """Simulate a set and record it as a new draft, unless nothing has changed.

        Args:
            source: The set's definition: a mapping, or the path of a YAML or JSON file.
            output: A `.csv` or `.parquet` file to write the draws to.
            note: A note for the log.
            base_version: Refuse unless this is still the newest version; 0 for a new one.
            scheduler: `local`, the address of a Dask scheduler, or a `distributed.Client`.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            The new version or, if nothing has changed, the newest.

        Example:
            >>> workspace.sets.simulate(definition).title
            'month version 1'
        """
        from shockbook.sets.executors import runner
        from shockbook.sets.storage import save, scratch_for

        with scratch_for(output) as scratch, runner(scheduler, progress) as run:
            return save(self._session, source, note, base_version, run, scratch)

    def get(self, id: NamedSet, version: Which = None) -> "SetVersion":
        """Load a saved version. It needs no plugin.

        Args:
            id: The set's id, or a version, which may be a preview.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            The version, with statistics in each factor's unit.

        Example:
            >>> workspace.sets.get("daily-var").times
            ['1d', '5d', '10d']
        """
        from shockbook.sets.version import SetVersion, load_set

        if isinstance(id, SetVersion) and version is None:
            return self._as_it_stands(id)
        return load_set(self._session.ledger, self._session.view(), *self._saved(id, version, "set"))

    def describe(self, id: NamedSet, level: int = 1, *, version: Which = None) -> "Description":
        """Describe a set in words.

        Args:
            id: The set's id, or a version, which may be a preview.
            level: 1 for anyone, 2 with its parts, or 3 with every figure.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            Titled sections of sentences.

        Example:
            >>> workspace.sets.describe("daily-var", 2).level
            2
        """
        from shockbook.sets.description import describe

        return describe(self.get(id, version), level)

    def check(self, id: NamedSet, version: Which = None) -> Rows["Finding"]:
        """Run the checks that submission runs.

        Args:
            id: The set's id, or a version, which may be a preview.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            The findings. One of level `error` would block it.

        Example:
            >>> [one for one in workspace.sets.check("daily-var") if one.level == "error"]
            []
        """
        from shockbook.governance.review_events import FINDING_COLUMNS
        from shockbook.sets.description import findings_of

        return Rows.of(findings_of(self.get(id, version)), "finding", FINDING_COLUMNS)

    def diff(self, id: NamedSet, old: "Which | SetVersion", new: Which = None) -> Rows["FieldChange"]:
        """Compare two versions' definitions, members, inputs and calibrated figures.

        Args:
            id: The set's id, or a version, which may be a preview.
            old: The version to compare from: a number or `"approved"`. Or give two versions, as `diff(old,
                new)`.
            new: The version to compare to. The default is the newest, or the one given as `id`.

        Returns:
            The changed fields, under dotted names.

        Example:
            >>> first, second = (workspace.sets.simulate(definition | {"seed": seed}) for seed in (1, 2))
            >>> workspace.sets.diff(first, second)
            <list of 1: seed>
        """
        from shockbook.scenarios.diff import FIELD_COLUMNS
        from shockbook.sets.version import SetVersion, diff_sets

        if isinstance(old, SetVersion):
            pair = self.get(id, new), old
        else:
            pair = self.get(self.get(id, new).id, old), self.get(id, new)
        return Rows.of(diff_sets(*pair), "change", FIELD_COLUMNS)

    def export(
        self,
        id: NamedSet,
        path: str | Path,
        *,
        version: Which = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> "SetVersion":
        """Make a version's draws again from its pinned inputs, and write them.

        Args:
            id: The set's id, or a version, which may be a preview.
            path: A `.csv` or `.parquet` file. It gets each factor's shock since the start, in its unit.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            scheduler: `local`, the address of a Dask scheduler, or a `distributed.Client`.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            The version.

        Example:
            >>> workspace.sets.export("daily-var", "draws.parquet").outcome.draws
            2000
        """
        from shockbook.sets.draws import Redraw
        from shockbook.sets.executors import runner
        from shockbook.sets.storage import scratch_for

        chosen = self.get(id, version)
        with scratch_for(path) as scratch, runner(scheduler, progress) as run:
            Redraw(self._session, chosen, run).write(scratch or Path(path))
        return chosen

    def draws(
        self,
        id: NamedSet,
        factors: str | Sequence[str] | None = None,
        *,
        version: Which = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> "Draws":
        """Make a version's draws again, in memory.

        Args:
            id: The set's id, or a version, which may be a preview.
            factors: The factors to keep. The default is all.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            scheduler: `local`, the address of a Dask scheduler, or a `distributed.Client`.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            Shocks since the start, in each factor's unit, by draw, time and factor.

        Example:
            >>> workspace.sets.draws("daily-var", ["SPX", "WTI"]).values.shape
            (2000, 3, 2)
        """
        from shockbook.sets.draws import Redraw
        from shockbook.sets.executors import runner

        with runner(scheduler, progress) as run:
            return Redraw(self._session, self.get(id, version), run).draws(
                None if factors is None else several(factors)
            )

    def reweight(
        self,
        id: NamedSet,
        views: ViewSource,
        *,
        version: Which = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> "Weighted":
        """Find the weights that meet some views and the set's own, and record nothing.

        Args:
            id: The set's id, or a version, which may be a preview.
            views: Views to reweight the draws by: a list of mappings, or a file's path.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            scheduler: `local`, the address of a Dask scheduler, or a `distributed.Client`.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            A probability for each draw, and each view's statistic before and after.

        Example:
            >>> weighted = workspace.sets.reweight("daily-var", [{"mean": "SPX", "equals": "-1%"}])
            >>> round(weighted.pooling.views[0].after, 2)
            -1.0
        """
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
        id: NamedSet,
        portfolio: str,
        *,
        version: Which = None,
        views: "ViewSource | None" = None,
        record: bool = True,
        scheduler: Any = None,
        progress: Progress | None = None,
        **options: Any,
    ) -> "SetRisk":
        """Measure VaR, expected shortfall and exposure of a portfolio as it stands.

        Args:
            id: The set's id, or a version, which may be a preview.
            portfolio: The portfolio's name.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            views: Views to reweight the draws by: a list of mappings, or a file's path.
            record: Record the run. A preview's is never recorded.
            scheduler: `local`, the address of a Dask scheduler, or a `distributed.Client`.
            progress: Told how much is done, and of how much. It may raise to cancel.
            options: `confidence` (0.99), `time`, `by`, `engine`, `propagation`, `netting` and `value`.

        Returns:
            The figures, in the portfolio's money. VaR and shortfall are positive losses.

        Example:
            >>> round(workspace.sets.risk("daily-var", "main", confidence=0.975).figures.var)
            11
        """
        from shockbook.sets.executors import runner
        from shockbook.sets.report import RiskRequest
        from shockbook.sets.risk_runs import run_risk
        from shockbook.sets.storage import reading_views

        chosen, request = self.get(id, version), parse(RiskRequest, {"portfolio": portfolio, **options})
        with runner(scheduler, progress) as run, reading_views(views) if views else nullcontext(()) as given:
            return run_risk(self._session, chosen, request.model_copy(update={"views": given}), record, run)

    def runs(self, id: "str | SetVersion | None" = None) -> Rows["RiskRun"]:
        """List the recorded risk runs.

        Args:
            id: Only those of this set, named by its id or a version.

        Returns:
            The newest of each set on each portfolio. VaR and shortfall are positive losses, in its money.

        Example:
            >>> workspace.sets.runs()[0].confidence
            0.99
        """
        from shockbook.sets.events import RISK_RUN_COLUMNS, RiskRun

        view = self._session.view()
        runs = [view.get(RiskRun, stream) for stream in view.streams("set-risk")]
        wanted = None if id is None else self._saved(id, None, "set")[0]
        return Rows.of((run for run in runs if wanted in (None, run.id)), "risk run", RISK_RUN_COLUMNS)

    def tail(self, risk: "SetRisk", id: str, pick: str = "shortfall", **keys: Any) -> "Scenario":
        """Turn the tail of a risk run into a scenario.

        Args:
            risk: What `risk` gave.
            id: The new scenario's id.
            pick: `shortfall` for the mean of the draws beyond the VaR, or the single draw at the `var` or the
                `worst`.
            keys: The scenario's own keys, such as `name` and `severity`.

        Returns:
            A definition, for `scenarios.preview` or `scenarios.save`.

        Example:
            >>> risk = workspace.sets.risk("daily-var", "main", record=False)
            >>> workspace.sets.tail(risk, "bad-fortnight").horizon
            '10d'
        """
        from shockbook.sets.tail import tail_scenario

        return tail_scenario(risk, id, pick, **keys)

    def _findings(self, id: str, version: int) -> tuple[Sequence["Finding"], None]:
        return self.check(id, version), None

    def _rows(self, rows: Sequence[Listing], noun: str) -> Rows[Listing]:
        from shockbook.sets.events import SET_COLUMNS

        return Rows.of(rows, noun, SET_COLUMNS)
