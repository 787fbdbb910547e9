"""`Workspace.market`: importing inputs, and looking at them."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shockbook.components.component import Params
from shockbook.components.reader import Contents
from shockbook.errors import BadInput, listing
from shockbook.files.options import ReadOptions
from shockbook.files.source import InputFile, Tabular
from shockbook.files.tables import Table
from shockbook.inputs import events
from shockbook.inputs.batch import Batch, Define
from shockbook.inputs.columns import REFERENCES, with_known_ids
from shockbook.inputs.events import Dataset
from shockbook.inputs.formats import OWN, Format, formats, read_format, recognised, table_of
from shockbook.inputs.history_file import parse_history
from shockbook.inputs.history_merge import extend_history
from shockbook.inputs.overview import SeriesSpan, series_spans
from shockbook.inputs.portfolio_file import parse_portfolio
from shockbook.inputs.quality import DataQuality, flaws
from shockbook.inputs.report import Flaw, ImportReport
from shockbook.market import Market
from shockbook.model import Progress, parse
from shockbook.workspace.api import Api

if TYPE_CHECKING:
    from shockbook.scenarios.imports import ScenarioImport

Options = ReadOptions | Mapping[str, Any] | None
_HEADERS = {
    "factors": ("id", "asset_class", "unit"),
    "drivers": ("id", "asset_class", "unit", "method"),
    "portfolio": ("position", "factor", "delta", "instrument", "quantity"),
}


class MarketApi(Api):
    """Every import takes a path or a data frame, and these:

    - `options`: how to read the file, where it does not say. `BadInput.fields` names the one that is needed.
    - `format` and `params`: a reader and its parameters. Left out, the format is told from the content.
    - `define`: accept the definitions proposed for unknown ids, as they are (True) or with edits by id.
    - `dry_run`: report all the same, and record nothing.

    An import is recorded whole or not at all.
    """

    def snapshot(self) -> Market:
        """The factors, drivers, history and portfolios as they stand."""
        return self._context().market

    def factors(self) -> pd.DataFrame:
        """A row for each factor, with the columns of the factor file."""
        return self.snapshot().factors.reset_index()

    def factor(self, id: str) -> dict[str, Any]:
        """A factor's definition and history, and the portfolios and drivers that name it."""
        market = self.snapshot()
        market.require_factors([id])
        books = {name: market.portfolio(name).table for name in market.portfolio_names()}
        return {
            "id": id,
            **{column: value for column, value in market.factors.loc[id].items() if value},
            "history": series_spans(market, [id])[0].model_dump(
                mode="json", exclude={"id", "unit", "quoted"}
            ),
            "portfolios": [
                name for name, table in books.items() if (table.filter(REFERENCES) == id).any(axis=None)
            ],
            "drivers": market.drivers["id"][market.drivers["factor"] == id].unique().tolist(),
        }

    def coverage(self) -> list[SeriesSpan]:
        """Every factor, and every driver that has history."""
        market = self.snapshot()
        drivers = [id for id in market.history.ids if id not in market.factors.index]
        return series_spans(market, [*market.factors.index, *drivers])

    def levels(self, id: str, start: date | None = None, end: date | None = None) -> pd.Series:
        """One series as it was quoted, indexed by date."""
        market = self.snapshot()
        market.units([id])
        if start and end and start > end:
            raise BadInput(f"The start, {start}, is after the end, {end}.")
        dates, values = market.history.series(id)
        inside = (dates >= np.datetime64(start or date.min)) & (dates <= np.datetime64(end or date.max))
        return pd.Series(values[inside], pd.DatetimeIndex(dates[inside], name="date"), name=id)

    def flaws(self, *ids: str) -> list[Flaw]:
        """The doubts about some series, or about all."""
        market = self.snapshot()
        market.units(ids)
        chosen = [id for id in ids or market.history.ids if id in market.history.ids]
        rows = market.definitions.loc[chosen, ["asset_class", "unit", "quoted"]].itertuples()
        rules = market.settings(DataQuality)
        return [flaw for row in rows for flaw in flaws(row[0], market.history.series(row[0]), row[1:], rules)]

    def portfolios(self) -> list[Dataset]:
        """Each portfolio's name, kind, size and digest, and who imported it when."""
        view = self._session.view()
        return [view.get(Dataset, stream).summary() for stream in view.streams("portfolio")]

    def portfolio(self, name: str) -> pd.DataFrame:
        """A portfolio's rows."""
        return self.snapshot().portfolio(name).table

    def formats(self, target: str | None = None) -> list[Format]:
        """The installed readers: all, or those of factors, drivers, history, portfolio or scenario."""
        return formats(self._session.registry, target)

    def format_of(self, source: Tabular, target: str, options: Options = None) -> str:
        """The name of the reader that the content would choose, or `table`."""
        batch = Batch(self._session, InputFile(source, parse(ReadOptions, options or {})), target)
        return (recognised(batch, target) or OWN).rpartition(":")[2]

    def import_factors(
        self,
        source: Tabular,
        *,
        options: Options = None,
        format: str | None = None,
        params: Params = None,
        dry_run: bool = False,
    ) -> ImportReport:
        """Add factors, or define them anew. Those that the file does not name stay as they are."""
        batch, contents = self._open(source, "factors", options, format, params)
        batch.show(batch.add_factors(_table(batch, contents, "factors")))
        return batch.finish(False, dry_run)

    def import_drivers(
        self,
        source: Tabular,
        *,
        options: Options = None,
        format: str | None = None,
        params: Params = None,
        define: Define = False,
        dry_run: bool = False,
    ) -> ImportReport:
        """Add drivers, or define them anew. Every driver's rule must be usable."""
        batch, contents = self._open(source, "drivers", options, format, params)
        batch.propose("factor", contents and contents.factors, define)
        batch.show(batch.add_drivers(with_known_ids(_table(batch, contents, "drivers"), batch.market)))
        return batch.finish(define, dry_run)

    def import_portfolio(
        self,
        source: Tabular,
        name: str,
        *,
        keep_unknown: bool = False,
        options: Options = None,
        format: str | None = None,
        params: Params = None,
        define: Define = False,
        dry_run: bool = False,
    ) -> ImportReport:
        """Add a portfolio, or replace the one of that name."""
        batch, contents = self._open(source, f"portfolio/{name}", options, format, params)
        if contents and (define is not False or not keep_unknown):
            batch.propose("factor", contents.factors, define)
            batch.propose("driver", contents.drivers, define)
        table = with_known_ids(_table(batch, contents, "portfolio"), batch.market)
        portfolio, unknown = parse_portfolio(table, batch.market, name, keep_unknown=keep_unknown)
        if name in batch.market.portfolio_names():
            old = batch.market.portfolio(name).table
            if not old.equals(portfolio.table):
                batch.context.note(f"This replaces the {len(old):,} rows that {name} had.")
        if unknown:
            batch.context.note(f"Unknown, and so never shocked: {listing(unknown, 50)}.")
        batch.replace(events.PortfolioImported, batch.what, portfolio.table, name=name, kind=portfolio.kind)
        batch.show(portfolio.table)
        return batch.finish(define, dry_run, ", or keep them unshocked with --keep-unknown")

    def import_history(
        self,
        source: Tabular,
        *,
        factor: str | None = None,
        column: str | Sequence[str] | None = None,
        options: Options = None,
        format: str | None = None,
        params: Params = None,
        define: Define = False,
        dry_run: bool = False,
        progress: Progress | None = None,
    ) -> ImportReport:
        """Extend or revise series. `factor` names a file's only series, and `column` picks it, or several."""
        batch, contents = self._open(source, "history", options, format, params)
        if contents and contents.factors is not None:
            batch.suggested = {row["id"]: row for row in contents.factors.to_dict("records")}
        table = table_of(batch, contents.history, dated=True) if contents else batch.file.table(dated=True)
        columns = [column] if isinstance(column, str) else list(column or ())
        extend_history(batch, parse_history(table, batch, factor, columns, define, progress))
        return batch.finish(define, dry_run, ", or leave them out with --skip-unknown")

    def import_scenario(
        self,
        source: Tabular,
        *,
        keys: Mapping[str, Any] | None = None,
        column: str | None = None,
        note: str = "",
        options: Options = None,
        format: str | None = None,
        params: Params = None,
        define: Define = False,
        dry_run: bool = False,
    ) -> "ScenarioImport":
        """Save a table of shocks, or another system's scenario, as a draft.

        `keys` sets the scenario's own, such as `id` or `description`, and `column` picks one of several
        in a table. Without `define`, shocks of factors that the workspace lacks are left out and listed.
        """
        from shockbook.scenarios.imports import ScenarioImport, read_scenario
        from shockbook.scenarios.storage import record_draft

        keys = dict(keys or {})
        batch, contents = self._open(source, "scenario", options, format, params, keys.get("horizon"))
        version = read_scenario(batch, contents, column, define, keys)
        report = batch.report(define)
        if dry_run:
            return ScenarioImport(report.model_copy(update={"changes": True}), version)
        version = record_draft(
            self._session,
            batch.view,
            version,
            note or f"Imported from {report.file}",
            imports=batch.events(report),
            blobs=list(chain(*batch.blobs.values())),
        )
        saved = version.record is not None and version.record.saved.position > batch.view.position
        outcome = {"recorded": saved, "changes": saved, "digest": version.digest}
        return ScenarioImport(report.model_copy(update=outcome), version)

    def _open(
        self,
        source: Tabular,
        what: str,
        options: Options,
        format: str | None,
        params: Params,
        horizon: str | None = None,
    ) -> tuple[Batch, Contents | None]:
        batch = Batch(self._session, InputFile(source, parse(ReadOptions, options or {})), what, horizon)
        return batch, read_format(batch, what.partition("/")[0], format, params)


def _table(batch: Batch, contents: Contents | None, target: str) -> Table:
    if contents is None:
        return batch.file.table(expect=_HEADERS[target])
    return table_of(batch, getattr(contents, target).drop(columns="why", errors="ignore"))
