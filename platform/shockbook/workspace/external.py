"""`Workspace.external`: shocks out to a firm's own pricer, and its P&L back in."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shockbook.errors import BadInput
from shockbook.files.options import ReadOptions
from shockbook.files.output import replacing
from shockbook.files.source import InputFile, Tabular
from shockbook.governance.log.view import LogView
from shockbook.governance.versions import Which, subject_state
from shockbook.inputs.events import Dataset
from shockbook.inputs.external_events import ExternalDataset, ExternalPnlImported, external_stream
from shockbook.inputs.pinned import context_at
from shockbook.inputs.storage import frame_blob
from shockbook.market import Portfolio
from shockbook.market.portfolio import fingerprint
from shockbook.model import parse
from shockbook.scenarios.export import export
from shockbook.scenarios.pnl.coverage import Coverage, with_advice
from shockbook.scenarios.pnl.external import IMPORTED_COLUMNS, ImportedPnl, PricerReceipt, PricerRequest
from shockbook.scenarios.pnl.external_file import expected_rows, parse_pnl, template
from shockbook.scenarios.pnl.runs import price
from shockbook.scenarios.pnl.total import PnlTotal
from shockbook.scenarios.storage import load_version
from shockbook.tables import RowTuple
from shockbook.workspace.api import (
    Api,
    Named,
)


class ExternalApi(Api):
    """Shocks out to a firm's own pricer, and its P&L back in."""

    def export(
        self,
        id: Named,
        portfolio: str,
        path: str | Path,
        template_path: str | Path | None = None,
        *,
        format: str | None = None,
        version: Which = None,
    ) -> PricerRequest:
        """Write a version's shocks for the firm's own pricer, and a CSV file for it to fill in.

        Args:
            id: The scenario's id, or a saved version.
            portfolio: The portfolio's name.
            path: The file of shocks.
            template_path: The file to fill in. For `a.csv` the default is `a-pnl.csv`.
            format: The shocks' exporter. The default goes by the file's ending.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            The two paths, and how many rows the pricer must fill.

        Example:
            >>> workspace.external.export("risk-off", "main", "shocks.csv").template.name
            'shocks-pnl.csv'
        """
        view, path = self._session.view(), Path(path)
        blank = Path(template_path) if template_path else path.with_name(f"{path.stem}-pnl.csv")
        if blank.resolve() == path.resolve() or blank.suffix.lower() != ".csv":
            raise BadInput(f"The template needs a .csv file of its own, which {blank} is not.")
        id, version = self._saved(id, version)
        chosen = load_version(self._session.ledger, view, id, version)
        book, book_digest = self._portfolio(view, portfolio)
        text = template(chosen, book, book_digest)
        if blank.is_file() and blank.read_bytes() != text:
            raise BadInput(
                f"{blank} exists and may hold a pricer's answers. Remove it, or name another file."
            )
        with replacing(blank) as draft:
            draft.write_bytes(text)
            written = export(self._session, chosen, path, format, None)
        return PricerRequest(
            id=id,
            version=chosen.number,
            portfolio=portfolio,
            status=chosen.status,
            digest=chosen.digest,
            shocks=path,
            template=blank,
            rows=len(expected_rows(chosen, book)),
            notes=(f"The shocks apply to the levels of {chosen.as_of}.",) * bool(chosen.as_of)
            + written.notes,
        )

    def import_pnl(
        self,
        id: Named,
        portfolio: str,
        source: Tabular,
        *,
        version: Which = None,
        pricer: str = "",
        options: ReadOptions | Mapping[str, Any] | None = None,
        dry_run: bool = False,
    ) -> PricerReceipt:
        """Record a pricer's P&L, which the engine `external` then serves.

        Args:
            id: The scenario's id, or a saved version.
            portfolio: The portfolio's name.
            source: The filled-in file or data frame. It carries the version's digest. A loss is negative.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            pricer: The system and its release, for the log.
            options: How to read the file, where it does not say. `BadInput.fields` names the option that is
                needed.
            dry_run: Report all the same, and record nothing.

        Returns:
            What was read, with its total in the portfolio's money: on a path, the worst step's.

        Example:
            >>> blank = workspace.external.export("risk-off", "main", "shocks.csv").template
            >>> workspace.external.import_pnl("risk-off", "main", pd.read_csv(blank).assign(pnl=-1)).total
            -14.0
        """
        file = InputFile(source, parse(ReadOptions, options or {}))
        view, table = self._session.view(), file.table(expect=("position", "pnl", "digest"))
        id, version = self._saved(id, version)
        chosen = load_version(self._session.ledger, view, id, version)
        book, book_digest = self._portfolio(view, portfolio)
        rows = parse_pnl(table, chosen, subject_state(view, "scenario", id).versions, book, book_digest)
        blob, before = frame_blob(rows), view.get(ExternalDataset, external_stream(chosen.digest, portfolio))
        same = (before.digest, before.portfolio_digest, before.pricer) == (blob.digest, book_digest, pricer)
        notes = list(table.notes)
        if before.digest:
            notes.append(f"It {'is the same as' if same else 'takes the place of'} {before.origin}.")
        if (table.text("portfolio_digest") == "").any():
            notes.append(
                f"With no portfolio_digest, the file is taken to be for {portfolio} as it now stands."
            )
        # The pricer was sent the version's shocks, so it has the same holes. Those of positions are unseen.
        coverage = (
            price(self._session, chosen, portfolio).coverage_detail
            if book.kind == "sensitivities"
            else Coverage()
        )
        notes += [with_advice(coverage.warning)] * (not coverage.complete)
        about: dict[str, Any] = {
            "id": id,
            "version": chosen.number,
            "digest": chosen.digest,
            "portfolio": portfolio,
            "file": file.name,
            "rows": len(rows),
        }
        if recorded := not (dry_run or same):
            event = ExternalPnlImported(
                **about,
                replaces=before.digest,
                report={
                    "sha256": file.sha256,
                    "reading": table.facts,
                    "options": file.options.model_dump(mode="json", exclude_defaults=True),
                    "notes": notes,
                },
                table=blob.digest,
                shocks=fingerprint(chosen.shocks),
                portfolio_digest=book_digest,
                pricer=pricer,
            )
            self._session.record(event, blobs=[blob])
        answer = PnlTotal.of(float(rows.groupby("time")["pnl"].sum().min()), book.facts, coverage)
        return PricerReceipt(
            **about, **answer.model_dump(), status=chosen.status, recorded=recorded, notes=tuple(notes)
        )

    def list(self) -> RowTuple[ImportedPnl]:
        """List the versions and portfolios that have imported P&L.

        Returns:
            A row for each. One is `outdated` if the portfolio has been replaced since.

        Example:
            >>> workspace.external.list()
            <tuple of 0>
        """
        view = self._session.view()
        states = (view.get(ExternalDataset, stream) for stream in view.streams("external"))
        found = (
            ImportedPnl(
                id=one.id,
                version=one.version,
                portfolio=one.name,
                file=one.file,
                pricer=one.pricer,
                imported=one.changed,
                outdated=view.get(Dataset, f"portfolio/{one.name}").digest != one.portfolio_digest,
            )
            for one in sorted(states, key=lambda one: (one.id, one.version, one.name))
        )
        return RowTuple.of(found, "imported P&L", IMPORTED_COLUMNS)

    def _portfolio(self, view: LogView, name: str) -> tuple[Portfolio, str]:
        market = context_at(self._session.ledger, view, self._session.registry).market
        return market.portfolio(name), view.get(Dataset, f"portfolio/{name}").digest
