"""One import: all that it would record, worked out before any of it is."""

from collections.abc import Mapping
from datetime import date
from itertools import chain, islice
from typing import Any

import pandas as pd

from shockbook.components.context import Context
from shockbook.errors import listing, suggestion
from shockbook.files.options import ReadOptions, unsettled
from shockbook.files.source import InputFile
from shockbook.files.tables import Table, column_key
from shockbook.governance.session import Session
from shockbook.inputs.columns import merge_definitions
from shockbook.inputs.driver_file import check_drivers, parse_drivers
from shockbook.inputs.events import DriversImported, FactorsImported, Imported, TableImported
from shockbook.inputs.factor_file import parse_factors, with_records_kept
from shockbook.inputs.pinned import context_at, recipe_of
from shockbook.inputs.report import ImportReport, ProposedDefinition, Unconfirmed
from shockbook.inputs.storage import frame_blob
from shockbook.market import Market
from shockbook.market.market import Source
from shockbook.model import Model, parse
from shockbook.units import Horizon
from shockbook_store.blobs import Blob

Define = bool | Mapping[str, Mapping[str, str]]
"""True accepts the proposed definitions. A mapping accepts them with edits: by id, or `*` for all."""
PREVIEW_ROWS = 8
_MOST_LOGGED = 200


class _Timing(Model):
    horizon: Horizon | None


class _Overlaid:
    """A market's source, with tables that are not recorded yet."""

    def __init__(self, source: Source, tables: Mapping[str, pd.DataFrame]) -> None:
        self._source, self._tables = source, tables

    def table(self, name: str) -> pd.DataFrame | None:
        return self._tables[name] if name in self._tables else self._source.table(name)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._source, name)


class Batch:
    def __init__(self, session: Session, file: InputFile, what: str, horizon: str | None = None) -> None:
        self.file, self.what = file, what
        self.view = session.view()
        horizon = parse(_Timing, {"horizon": horizon}).horizon
        self.context = context_at(session.ledger, self.view, session.registry, horizon=horizon)
        self.market = self.context.market
        """With the definitions that this import has added so far."""
        self.found: dict[str, Any] = {"rows": 0}
        """Fields of the report."""
        self.left_out: dict[str, str] = {}
        self.proposed: list[ProposedDefinition] = []
        self.derived: list[Table] = []
        """Tables made from a reader's frames."""
        self.suggested: dict[str, dict[str, str]] = {}
        """A reader's definitions of the series in its history, by id."""
        self.read_table = session.ledger.table
        self._session = session
        self._tables: dict[str, pd.DataFrame] = {}
        self._events: dict[str, tuple[type[Imported], dict[str, Any]]] = {}
        self.blobs: dict[str, list[Blob]] = {}
        """The tables to record, by stream."""

    def context_after(self, as_of: date | None, horizon: str | None) -> Context:
        """A fresh context on the factors and drivers as this import leaves them."""
        pending = {stream: self.blobs[stream][0] for stream in self._tables if stream in self.blobs}
        session = self._session
        return context_at(session.ledger, self.view, session.registry, as_of, horizon, pending=pending)

    def pinned(self, stream: str) -> str:
        """The digest that a dataset had when this import read it."""
        return recipe_of(self.context).inputs.get(stream, "")

    def add_factors(self, table: Table) -> pd.DataFrame:
        old, new = self.market.factors, parse_factors(table, self.market)
        new = with_records_kept(new, old)
        before = old.reindex(new["id"])[["unit", "quoted"]].dropna()
        now = new.set_index("id").loc[before.index, ["unit", "quoted"]]
        requoted = before.index[(before != now).any(axis=1)]
        if held := [id for id in requoted if id in self.market.history.ids]:
            self.context.note(f"The stored levels of {listing(held)} now count in the new unit or quote.")
        self.define(FactorsImported, merge_definitions(old.reset_index(), new, self.market))
        return new

    def add_drivers(self, table: Table) -> pd.DataFrame:
        new = parse_drivers(table, self.market)
        merged = merge_definitions(self.market.drivers, new, self.market)
        for note in check_drivers(merged, Context(self.market, self.context.registry)):
            self.context.note(note)
        self.define(DriversImported, merged)
        return new

    def propose(self, kind: str, rows: pd.DataFrame | None, define: Define, *, adopt: bool = True) -> None:
        """Offer definitions for the ids that are unknown. With `adopt`, go on as if they were accepted."""
        known = self.market.definitions.index
        if rows is None or rows.empty or (rows := rows[~rows["id"].isin(known)]).empty:
            return
        rows = rows.astype("str").fillna("").reset_index(drop=True)
        edits = sorted(define.items(), key=lambda edit: edit[0] != "*") if isinstance(define, Mapping) else []
        for id, changes in edits:
            for column, value in changes.items():
                if column_key(column) == "id":
                    raise unsettled("names", f"To give {id} another id, pass --map '{id}={value}'.")
                rows.loc[(rows["id"] == id) | (id == "*"), column_key(column)] = str(value)
        rows = rows.fillna("")
        for row in rows.to_dict("records"):
            id, why = row.pop("id"), row.pop("why", "")
            definition = {column: value for column, value in row.items() if value}
            self.proposed.append(
                parse(ProposedDefinition, {"id": id, "kind": kind, "definition": definition, "why": why})
            )
        if adopt:
            rows = rows.drop(columns="why", errors="ignore")
            table = InputFile(rows, name=f"The proposed {kind}s").table()
            (self.add_factors if kind == "factor" else self.add_drivers)(table)

    def replace(self, event: type[Imported], stream: str, frame: pd.DataFrame) -> None:
        blob = frame_blob(frame)
        if stream == self.what:
            self.found["digest"] = blob.digest
        if blob.digest != self.pinned(stream):
            self.add(event, stream, [blob], table=blob.digest, rows=len(frame))

    def add(self, event: type[Imported], stream: str, blobs: list[Blob], **fields: Any) -> None:
        self._events[stream] = event, fields
        self.blobs[stream] = blobs

    def show(self, frame: pd.DataFrame) -> None:
        head = frame.head(PREVIEW_ROWS).astype(object)
        self.found["preview"] = head.where(head.notna(), None).to_dict("records")

    def report(self, define: Define = False) -> ImportReport:
        ids = [one.id for one in self.proposed]
        if unknown := [id for id in (define if isinstance(define, Mapping) else ()) if id not in ("*", *ids)]:
            raise unsettled(
                "define", f"No definition is proposed for {unknown[0]}. {suggestion(unknown[0], ids)}"
            )
        tables = self.file.tables
        noted = (note for table in (*tables, *self.derived) for note in table.notes)
        notes = [*self.file.notes, *noted, *self.context.notes]
        read = (
            {"rows": len(tables[0]), "reading": tables[0].facts, "skipped": tables[0].skipped}
            if tables
            else {}
        )
        return ImportReport(
            **{**self.found, **read},
            what=self.what,
            file=self.file.name,
            sha256=self.file.sha256,
            left_out=self.left_out,
            proposed=tuple(self.proposed),
            defined=bool(self.proposed) and define is not False,
            notes=tuple(dict.fromkeys(notes)),
            changes=bool(self._events),
        )

    def finish(self, define: Define, dry_run: bool, instead: str = "") -> ImportReport:
        """Record it all in one transaction, unless this is a dry run or nothing changes."""
        report = self.report(define)
        if report.proposed and not report.defined and not dry_run:
            raise Unconfirmed(report, instead)
        if dry_run or not self._events:
            return report
        self._session.record(*self.events(report), blobs=list(chain(*self.blobs.values())))
        return report.model_copy(update={"recorded": True})

    def events(self, report: ImportReport) -> list[Imported]:
        told = _for_the_log(report, self.file.options)
        return [
            parse(event, {"file": report.file, "replaces": self.pinned(stream), "report": told, **fields})
            for stream, (event, fields) in self._events.items()
        ]

    def define(self, event: type[TableImported], merged: pd.DataFrame) -> None:
        self.replace(event, event.dataset, merged)
        self._tables[event.dataset] = merged
        self.market = Market(_Overlaid(self.context.market._source, dict(self._tables)))


def _for_the_log(report: ImportReport, options: ReadOptions) -> dict[str, Any]:
    """How the file was read. An event is kept for good, so a long list is cut, and its length given."""
    told = report.model_dump(mode="json", include={"format", "sha256", "reading"}, exclude_defaults=True)
    told["options"] = options.model_dump(mode="json", exclude_defaults=True)
    told["revised"] = sum(one.revised for one in report.series)
    # Empty rows last, since a file may have one after each row of data.
    skipped = report.skipped
    if len(skipped) > _MOST_LOGGED:
        skipped = tuple(sorted(skipped, key=lambda one: one.why == "empty"))
    lists: dict[str, list[Any]] = {
        "skipped": [one.model_dump(exclude_defaults=True) for one in skipped[:_MOST_LOGGED]],
        "flaws": [one.model_dump(mode="json") for one in report.flaws[:_MOST_LOGGED]],
        "notes": list(report.notes[:_MOST_LOGGED]),
    }
    told |= lists | {"left_out": dict(islice(report.left_out.items(), _MOST_LOGGED))}
    counts = {key: len(getattr(report, key)) for key in (*lists, "left_out")}
    return told | {f"{key}_in_all": count for key, count in counts.items() if count > _MOST_LOGGED}
