"""`Workspace.market`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import chain
from typing import Any, get_args

import numpy as np
import pandas as pd

from shockbook.components.reader import Contents
from shockbook.errors import BadInput, bad_field, listing
from shockbook.files.options import ReadOptions
from shockbook.files.source import InputFile, Tabular
from shockbook.files.tables import Table
from shockbook.inputs.batch import Batch, Define
from shockbook.inputs.book_import import add_book
from shockbook.inputs.books import book_on, books_of
from shockbook.inputs.columns import REFERENCES, with_known_ids
from shockbook.inputs.events import Dataset
from shockbook.inputs.factor_changes import FactorChange, edit_factor
from shockbook.inputs.factor_join import JoinHistory, join_factors, texts_in
from shockbook.inputs.followers import note_unfollowed
from shockbook.inputs.formats import (
    FORMAT_COLUMNS,
    OWN,
    FileFormat,
    formats,
    read_format,
    recognised,
    table_of,
)
from shockbook.inputs.history_file import parse_history
from shockbook.inputs.history_merge import extend_history
from shockbook.inputs.overview import (
    CATALOGUE_COLUMNS,
    PORTFOLIO_COLUMNS,
    SPAN_COLUMNS,
    CatalogueEntry,
    SeriesSpan,
    catalogue,
    series_spans,
)
from shockbook.inputs.pinned import open_context
from shockbook.inputs.portfolio_file import facts_of, parse_portfolio
from shockbook.inputs.quality import DataQuality, flaws
from shockbook.inputs.report import FLAW_COLUMNS, Flaw, ImportReport
from shockbook.market import Market, Portfolio
from shockbook.market.portfolio import PortfolioFacts
from shockbook.model import Params, Progress, as_day, parse
from shockbook.scenarios.imports import ScenarioImport, read_scenario
from shockbook.scenarios.storage import record_draft
from shockbook.tables import Rows
from shockbook.workspace.api import (
    Api,
)

Options = ReadOptions | Mapping[str, Any] | None
_HEADERS = {
    "factors": ("id", "asset_class", "unit"),
    "drivers": ("id", "asset_class", "unit", "method"),
    "portfolio": ("position", "factor", "delta", "instrument", "quantity"),
}


class MarketApi(Api):
    """Importing factors, drivers, history and portfolios, and looking at them."""

    def snapshot(self) -> Market:
        """Take the factors, drivers, history, portfolios and settings as they stand.

        Returns:
            The market that a component would be handed.

        Example:
            >>> workspace.market.snapshot().portfolio_names()
            ['derivatives', 'main', 'treasury']
        """
        return self._context().market

    def factors(self) -> pd.DataFrame:
        """List the factors.

        Returns:
            A row for each, with the columns of the factor file.

        Example:
            >>> workspace.market.factors().set_index("id").loc["UST_10Y", "unit"]
            'bp'
        """
        return self.snapshot().factors.reset_index()

    def factor(self, id: str) -> dict[str, Any]:
        """Describe one factor.

        Args:
            id: The factor's id.

        Returns:
            Its definition, the span of its `history`, and the `portfolios` and `drivers` that name it.

        Example:
            >>> workspace.market.factor("WTI")["drivers"]
            ['US_OIL_MAJORS', 'JET_FUEL']
        """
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

    def standard_series(self, search: str = "") -> Rows[CatalogueEntry]:
        """List the series that imports recognise.

        Args:
            search: Only those that have each of these words, in a name or in their definition.

        Returns:
            Each with its definition, its publishers' names, and the workspace's `factors` that are it.

        Example:
            >>> workspace.market.standard_series("DGS10")[0].factors
            ('UST_10Y',)
        """
        found = catalogue(self.snapshot(), search)
        return Rows.of(found, "series", CATALOGUE_COLUMNS, empty="No standard series matches.")

    def edit_factor(
        self, id: str, changes: Mapping[str, Any], note: str = "", *, dry_run: bool = False
    ) -> FactorChange:
        """Change some columns of one factor's definition. Its stored levels stay as they are.

        Args:
            id: The factor's id.
            changes: New text by column of the factor file, or `""` to clear one. Giving `standard` also fills
                the definition's blanks from that series.
            note: A note for the log.
            dry_run: Report all the same, and record nothing.

        Returns:
            Each changed column, before and after.

        Example:
            >>> workspace.market.edit_factor("AUDUSD", {"role": "commodity_fx"}).columns
            {'role': ('major_fx', 'commodity_fx')}
        """
        return edit_factor(self._session, id, changes, note, dry_run)

    def join_factors(
        self, keep: str, other: str, note: str = "", *, history: JoinHistory = "merge", dry_run: bool = False
    ) -> FactorChange:
        """Make two ids for one series into one. History, drivers and portfolios move over, all or none.

        Saved versions stay as they are, and their shock to `other` is priced as a shock to `keep`.

        Args:
            keep: The factor that stays, with its levels and its quoting.
            other: The factor that goes. Files that name it are still read, as `keep`.
            note: A note for the log.
            history: `merge` adds the days that only `other` has, and is refused if their levels disagree.
                `splice` extends `keep` at each end by the moves of `other`. `keep` takes none of its levels.
            dry_run: Report all the same, and record nothing.

        Returns:
            What moved.

        Example:
            >>> twin = pd.DataFrame({"id": ["US_SHARES"], "asset_class": "equity", "unit": "%"})
            >>> _ = workspace.market.import_factors(twin)
            >>> workspace.market.join_factors("SPX", "US_SHARES").headline()
            'Joined US_SHARES into SPX.'
        """
        if history not in get_args(JoinHistory):
            raise bad_field("history", f"{history} should be merge, splice or keep.")
        saved = (stream.partition("/")[2] for stream in self._session.view().streams("scenario"))
        naming = [id for id in saved if other in texts_in(self._load(id).scenario.to_json())]
        change = join_factors(self._session, keep, other, history, note, dry_run)
        stale = f"These scenarios still price, but must name {keep} to be saved or recalibrated: "
        return change.model_copy(
            update={"notes": (*change.notes, *[f"{stale}{listing(naming, 50)}."] * bool(naming))}
        )

    def coverage(self) -> Rows[SeriesSpan]:
        """Say how much history there is.

        Returns:
            A row for every factor, and for every driver that has history. Levels are as they were quoted.

        Example:
            >>> workspace.market.coverage()[0].last
            datetime.date(2018, 12, 31)
        """
        market = self.snapshot()
        drivers = [id for id in market.history.ids if id not in market.factors.index]
        return Rows.of(series_spans(market, [*market.factors.index, *drivers]), "series", SPAN_COLUMNS)

    def levels(self, id: str, start: date | str | None = None, end: date | str | None = None) -> pd.Series:
        """Read one series.

        Args:
            id: A factor or a driver.
            start: The first day.
            end: The last day.

        Returns:
            Its levels as they were quoted, indexed by date.

        Example:
            >>> workspace.market.levels("SPX", "2008-09-12", "2008-09-15").round().tolist()
            [1252.0, 1193.0]
        """
        market = self.snapshot()
        market.units([id])
        start, end = (as_day(name, day) for name, day in (("start", start), ("end", end)))
        if start and end and start > end:
            raise BadInput(f"The start, {start}, is after the end, {end}.")
        dates, values = market.history.series(id)
        inside = (dates >= np.datetime64(start or date.min)) & (dates <= np.datetime64(end or date.max))
        return pd.Series(values[inside], pd.DatetimeIndex(dates[inside], name="date"), name=id)

    def flaws(self, *ids: str) -> Rows[Flaw]:
        """Look for jumps, splits, stale runs, gaps and wrong units in the stored history.

        Args:
            ids: The series to look at. The default is all.

        Returns:
            The doubts, each with its series and date.

        Example:
            >>> workspace.market.flaws("SPX")
            <list of 0>
        """
        market = self.snapshot()
        market.units(ids)
        chosen = [id for id in ids or market.history.ids if id in market.history.ids]
        rows = market.definitions.loc[chosen, ["asset_class", "unit", "quoted"]].itertuples()
        rules = market.settings(DataQuality)
        found = (
            flaw for row in rows for flaw in flaws(row[0], market.history.series(row[0]), row[1:], rules)
        )
        return Rows.of(found, "flaw", FLAW_COLUMNS, empty="Nothing looks wrong.")

    def portfolios(self) -> Rows[Dataset]:
        """List the portfolios.

        Returns:
            Each one's name, kind, number of rows and digest, and who imported it when.

        Example:
            >>> workspace.market.portfolios()
            <list of 3: derivatives, main, treasury>
        """
        view = self._session.view()
        found = (view.get(Dataset, stream).summary() for stream in view.streams("portfolio"))
        return Rows.of(found, "portfolio", PORTFOLIO_COLUMNS)

    def books(self, name: str) -> Rows[Dataset]:
        """List a portfolio's books, one for each date.

        Args:
            name: Its name.

        Returns:
            The newest first, each with its date among its `facts`, and the `start` from which it stands.

        Example:
            >>> len(workspace.market.books("main"))
            1
        """
        found = books_of(self._session.view(), name)
        if not found:
            self.snapshot().portfolio(name)
        return Rows.of((one.summary() for one in found), "book", PORTFOLIO_COLUMNS)

    def book(self, name: str, date: date | str | None = None) -> Portfolio:
        """Read a portfolio with its kind and facts.

        Args:
            name: Its name.
            date: Take the book that stood on this day. The default is the newest.

        Returns:
            The book, whose `facts.date` says which day it is of.

        Example:
            >>> workspace.market.book("main").kind
            'sensitivities'
        """
        return open_context(self._session, on=as_day("date", date)).market.portfolio(name)

    def portfolio(self, name: str, date: date | str | None = None) -> pd.DataFrame:
        """Read a portfolio.

        Args:
            name: Its name.
            date: Take the book that stood on this day. The default is the newest.

        Returns:
            Its rows. A `delta` is money for each unit of its factor's shock: %, bp or pt.

        Example:
            >>> list(workspace.market.portfolio("main")["factor"][:3])
            ['SPX', 'SPX', 'NASDAQ']
        """
        return self.book(name, date).table

    def formats(self, target: str | None = None) -> Rows[FileFormat]:
        """List the readers of other systems' files.

        Args:
            target: Only those of `factors`, `drivers`, `history`, `portfolio` or `scenario`.

        Returns:
            Each with its name, what it reads and its parameters.

        Example:
            >>> workspace.market.formats("portfolio")
            <list of 3: holdings, nport, ore_sensitivities>
        """
        return Rows.of(formats(self._session.registry, target), "format", FORMAT_COLUMNS)

    def format_of(self, source: Tabular, target: str, options: Options = None) -> str:
        """Say which reader a file's content would choose.

        Args:
            source: A file's path, or a data frame.
            target: What it would be imported as: `factors`, `drivers`, `history`, `portfolio` or `scenario`.
            options: How to read the file, where it does not say. `BadInput.fields` names the option that is
                needed.

        Returns:
            The reader's name, or `table` for Shockbook's own layout.

        Example:
            >>> workspace.market.format_of(pd.DataFrame({"factor": ["SPX"], "delta": [1]}), "portfolio")
            'table'
        """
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
        """Add factors, or define them anew. Those that the file does not name stay as they are.

        Args:
            source: A file's path, or a data frame.
            options: How to read the file, where it does not say. `BadInput.fields` names the option that is
                needed.
            format: One of `formats`. The default goes by the content.
            params: That reader's parameters.
            dry_run: Report all the same, and record nothing.

        Returns:
            How the file was read and what it changes. It is recorded whole or not at all.

        Example:
            >>> gold = pd.DataFrame({"id": ["GOLD"], "asset_class": "commodity", "unit": "%"})
            >>> workspace.market.import_factors(gold).recorded
            True
        """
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
        """Add drivers, or define them anew. Every driver's rule must be usable.

        Args:
            source: A file's path, or a data frame.
            options: How to read the file, where it does not say. `BadInput.fields` names the option that is
                needed.
            format: One of `formats`. The default goes by the content.
            params: That reader's parameters.
            define: Accept the definitions proposed for unknown ids: True, or edits to them by id.
            dry_run: Report all the same, and record nothing.

        Returns:
            How the file was read and what it changes. It is recorded whole or not at all.

        Example:
            >>> rule = {"method": "beta", "factor": "SPX", "beta": 1.2}
            >>> steel = pd.DataFrame({"id": ["STEEL"], "asset_class": "equity", "unit": "%", **rule})
            >>> workspace.market.import_drivers(steel).rows
            1
        """
        batch, contents = self._open(source, "drivers", options, format, params)
        batch.propose("factor", contents and contents.factors, define)
        batch.show(batch.add_drivers(with_known_ids(_table(batch, contents, "drivers"), batch.market)))
        return batch.finish(define, dry_run)

    def import_portfolio(
        self,
        source: Tabular,
        name: str,
        *,
        date: date | str | None = None,
        currency: str | None = None,
        nav: float | None = None,
        scale: float | None = None,
        benchmark: str | None = None,
        keep_unknown: bool = False,
        options: Options = None,
        format: str | None = None,
        params: Params = None,
        define: Define = False,
        dry_run: bool = False,
    ) -> ImportReport:
        """Add a portfolio's book for one date, or replace it. A delta is money for each %, bp or pt of shock.

        Args:
            source: A file's path, or a data frame.
            name: The portfolio's name.
            date: The positions' business date. The default is the file's. Other dates' books are kept, and
                the same date again is a restatement. A book with no date stands after all that have one.
            currency: Of its amounts, such as USD. The default is the file's, or else the one that it had.
            nav: Its net assets, in the units of its other amounts. The default is the file's.
            scale: What an amount of 1 stands for, such as 1e6 in a file of millions. Only for display.
            benchmark: Another portfolio, to measure it against, or `""` for none.
            keep_unknown: Keep rows on ids that the workspace lacks. They are never shocked, and results list
                them.
            options: How to read the file, where it does not say. `BadInput.fields` names the option that is
                needed.
            format: One of `formats`. The default goes by the content.
            params: That reader's parameters.
            define: Accept the definitions proposed for unknown ids: True, or edits to them by id.
            dry_run: Report all the same, and record nothing.

        Returns:
            How the file was read and what it changes. It is recorded whole or not at all.

        Example:
            >>> book = pd.DataFrame({"position": ["shares"], "factor": "SPX", "delta": 10_000})
            >>> workspace.market.import_portfolio(book, "pension").recorded
            True
        """
        day = as_day("date", date)
        said = parse(PortfolioFacts, {"currency": currency or "", "nav": nav}).model_dump(
            include={"currency", "nav"}
        )
        batch, contents = self._open(source, f"portfolio/{name}", options, format, params, facts=said)
        if contents and (define is not False or not keep_unknown):
            batch.propose("factor", contents.factors, define)
            batch.propose("driver", contents.drivers, define)
        table = with_known_ids(_table(batch, contents, "portfolio"), batch.market)
        portfolio, unknown = parse_portfolio(table, batch.market, name, keep_unknown=keep_unknown)
        if unknown:
            batch.context.note(f"Unknown, and so never shocked: {listing(unknown, 50)}.")
        given = {"currency": currency, "nav": nav, "scale": scale, "benchmark": benchmark, "date": day}
        was = parse(PortfolioFacts, book_on(batch.view, name, None).facts)
        facts = facts_of(name, given, contents.facts if contents else PortfolioFacts(), was, batch.context)
        for note in add_book(batch, replace(portfolio, facts=facts), may_back_date=day is not None):
            batch.context.note(note)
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
        """Extend or revise series of levels, each quoted as its factor or driver is.

        Args:
            source: A file's path, or a data frame.
            factor: The id of a file's only series.
            column: The column to read, or several.
            options: How to read the file, where it does not say. `BadInput.fields` names the option that is
                needed.
            format: One of `formats`. The default goes by the content.
            params: That reader's parameters.
            define: Accept the definitions proposed for unknown ids: True, or edits to them by id.
            dry_run: Report all the same, and record nothing.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            How the file was read and what it changes. It is recorded whole or not at all.

        Example:
            >>> levels = pd.DataFrame({"date": ["2019-01-02"], "SPX": [2500.0]})
            >>> workspace.market.import_history(levels).series[0].new
            1
        """
        batch, contents = self._open(source, "history", options, format, params)
        if contents and contents.factors is not None:
            batch.suggested = {row["id"]: row for row in contents.factors.to_dict("records")}
        table = table_of(batch, contents.history, dated=True) if contents else batch.file.table(dated=True)
        columns = [column] if isinstance(column, str) else list(column or ())
        extend_history(batch, parse_history(table, batch, factor, columns, define, progress))
        note_unfollowed(batch)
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
    ) -> ScenarioImport:
        """Save a table of shocks, or another system's scenario, as a draft.

        Args:
            source: A file's path, or a data frame.
            keys: The scenario's own keys, such as `id`, `horizon`, `description` or `fill`.
            column: Picks one of several scenarios in a table.
            note: A note for the log.
            options: How to read the file, where it does not say. `BadInput.fields` names the option that is
                needed.
            format: One of `formats`. The default goes by the content.
            params: That reader's parameters.
            define: Accept the proposed definitions. Without it, shocks of unknown factors are left out and
                listed.
            dry_run: Report all the same, and record nothing.

        Returns:
            How the file was read, as `report`, and the draft, as `version`.

        Example:
            >>> shocks = pd.DataFrame({"factor": ["SPX", "UST_10Y"], "shock": ["-20%", "-50bp"]})
            >>> workspace.market.import_scenario(shocks, keys={"id": "typed"}).version.title
            'typed version 1'
        """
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
        facts: Mapping[str, Any] | None = None,
    ) -> tuple[Batch, Contents | None]:
        batch = Batch(self._session, InputFile(source, parse(ReadOptions, options or {})), what, horizon)
        return batch, read_format(batch, what.partition("/")[0], format, params, facts)


def _table(batch: Batch, contents: Contents | None, target: str) -> Table:
    if contents is None:
        return batch.file.table(expect=_HEADERS[target])
    return table_of(batch, getattr(contents, target).drop(columns="why", errors="ignore"))
