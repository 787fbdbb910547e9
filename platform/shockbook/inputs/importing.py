"""`Workspace.market`: importing inputs, and looking at them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from shockbook.desk import Facet
from shockbook.errors import listing
from shockbook.extension.context import Context
from shockbook.files.tables import Table, read_table
from shockbook.inputs import events
from shockbook.inputs.columns import merge_definitions
from shockbook.inputs.driver_file import parse_drivers
from shockbook.inputs.factor_file import parse_factors
from shockbook.inputs.history_file import news, parse_history
from shockbook.inputs.pinned import recipe_of
from shockbook.inputs.portfolio_file import parse_portfolio
from shockbook.inputs.storage import frame_blob, history_blobs
from shockbook.market import Market
from shockbook.model import Model, parse
from shockbook_store.blobs import Blob


class ImportReport(Model):
    """What was read from a file, and whether it was recorded."""

    what: str
    file: str
    rows: int
    notes: tuple[str, ...] = ()
    digest: str = ""
    recorded: bool = False


class Inputs(Facet):
    def snapshot(self) -> Market:
        """The factors, drivers, history and portfolios as they stand."""
        return self._desk.context().market

    def import_factors(self, path: str | Path, *, dry_run: bool = False) -> ImportReport:
        """Add factors, or define them anew. Those that the file does not name stay as they are."""
        table, context = read_table(path), self._desk.context()
        market = context.market
        merged = merge_definitions(market.factors.reset_index(), parse_factors(table, market), market)
        return self._replace(events.FactorsImported, "factors", table, merged, context, dry_run)

    def import_drivers(self, path: str | Path, *, dry_run: bool = False) -> ImportReport:
        """Add drivers, or define them anew. Every driver's rule must be usable."""
        table, context = read_table(path), self._desk.context()
        market = context.market
        merged = merge_definitions(market.drivers, parse_drivers(table, market), market)
        trial = Market.of(market.factors.reset_index(), market.history, merged)
        Context(trial, context.registry).network()
        return self._replace(events.DriversImported, "drivers", table, merged, context, dry_run)

    def import_portfolio(
        self, path: str | Path, name: str, *, keep_unknown: bool = False, dry_run: bool = False
    ) -> ImportReport:
        """Add a portfolio, or replace the one of that name."""
        table, context = read_table(path), self._desk.context()
        portfolio, unknown = parse_portfolio(table, context.market, name, keep_unknown=keep_unknown)
        if name in context.market.portfolio_names():
            context.market.portfolio(name)
        notes = [f"Unknown, and so never shocked: {listing(unknown, 50)}."] if unknown else []
        fields = {"name": name, "kind": portfolio.kind}
        stream = f"portfolio/{name}"
        return self._replace(
            events.PortfolioImported, stream, table, portfolio.table, context, dry_run, notes, fields
        )

    def import_history(
        self, path: str | Path, *, factor: str | None = None, column: str | None = None, dry_run: bool = False
    ) -> ImportReport:
        """Extend or revise series. `factor` names a file's only series, and `column` picks it."""
        table, context = read_table(path), self._desk.context()
        read = parse_history(table, context.market, factor, column)
        changed, revised = news(context.market.history, read)
        count = sum(len(series.dates) for series in changed.values())
        notes = [f"{len(read.ids):,} series; {count - revised:,} new levels, {revised:,} revised."]
        report = ImportReport(what="history", file=table.path.name, rows=len(table), notes=tuple(notes))
        if not changed or dry_run:
            return report
        blobs = list(history_blobs(changed))
        fields = {"tables": [blob.digest for blob in blobs], "rows": count}
        return self._record(events.HistoryImported, report, context, fields, blobs)

    def _replace(
        self,
        event: type[events.Imported],
        stream: str,
        table: Table,
        frame: pd.DataFrame,
        context: Context,
        dry_run: bool,
        notes: Sequence[str] = (),
        fields: dict[str, Any] | None = None,
    ) -> ImportReport:
        blob = frame_blob(frame)
        report = ImportReport(
            what=stream, file=table.path.name, rows=len(table), notes=tuple(notes), digest=blob.digest
        )
        if dry_run or blob.digest == recipe_of(context).inputs.get(stream):
            return report
        return self._record(
            event, report, context, {**(fields or {}), "table": blob.digest, "rows": len(frame)}, [blob]
        )

    def _record(
        self,
        event: type[events.Imported],
        report: ImportReport,
        context: Context,
        fields: dict[str, Any],
        blobs: Sequence[Blob],
    ) -> ImportReport:
        common = {
            "file": report.file,
            "replaces": recipe_of(context).inputs.get(report.what, ""),
            "report": {"notes": list(report.notes)},
        }
        self._desk.record(parse(event, common | fields), blobs=blobs)
        return report.model_copy(update={"recorded": True})
