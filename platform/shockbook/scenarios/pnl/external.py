"""P&L from a firm's own pricer: what is sent, what comes back, and what replay can check of it."""

from pathlib import Path

import pandas as pd

from shockbook import display
from shockbook.governance.log.event import Stamp
from shockbook.inputs.external_events import ExternalPnlImported
from shockbook.inputs.pinned import context_at
from shockbook.inputs.replay import Replay
from shockbook.market.portfolio import fingerprint
from shockbook.model import Model
from shockbook.scenarios.pnl.external_file import expected_rows
from shockbook.scenarios.pnl.total import Answered, PnlTotal
from shockbook.scenarios.storage import load_version
from shockbook.tables import (
    Column,
    Result,
)
from shockbook.tables.formats import (
    COUNT,
    TIME,
    VERDICT,
)


class _About(Result, Model):
    id: str
    version: int
    portfolio: str


class PricerRequest(_About):
    """The files written for a pricer."""

    status: str
    digest: str
    shocks: Path
    template: Path
    rows: int
    notes: tuple[str, ...]

    def headline(self) -> str:
        return (
            f"Wrote the shocks of {self.id} version {self.version} ({display.words(self.status)}) "
            f"to {self.shocks}.\n"
            f"Fill in the column pnl on the {self.rows:,} rows of {self.template}. A loss is negative."
        )


class PricerReceipt(_About, Answered):
    """What was read from a pricer's file. On a path, `total` is the worst step's."""

    status: str
    digest: str
    file: str
    rows: int
    total: float
    recorded: bool
    notes: tuple[str, ...]

    @property
    def total_text(self) -> str:
        return (self.answer or PnlTotal(total=self.total)).text

    def headline(self) -> str:
        return (
            f"Read {self.rows:,} rows for {self.id} version {self.version} ({display.words(self.status)}) "
            f"on {self.portfolio}, with a total of {self.total_text}: "
            f"{'imported' if self.recorded else 'nothing was recorded'}."
        )


class ImportedPnl(_About):
    """The imported P&L that the engine `external` serves for one version and portfolio."""

    file: str
    pricer: str
    imported: Stamp | None
    outdated: bool
    """Whether the portfolio has been replaced since, so that it is no longer served."""


IMPORTED_COLUMNS = (
    Column("Scenario", "id"),
    Column("Version", "version", COUNT),
    Column("Portfolio", "portfolio"),
    Column(
        "Served",
        lambda row: "no: the portfolio has changed" if row.outdated else "yes",
        VERDICT,
        tone=lambda row: "warning" if row.outdated else "gain",
    ),
    Column("Pricer", "pricer"),
    Column("File", "file", minor=True),
    Column("Imported (UTC)", "imported.time", TIME, minor=True),
    Column("By", "imported.actor", minor=True),
)


def recheck_import(event: ExternalPnlImported, replay: Replay) -> list[str] | None:
    """All that can be checked of an import: that it is for those shocks, and has each row once."""
    version = load_version(replay.ledger, replay.view, event.id, event.version)
    book = context_at(replay.ledger, replay.view, replay.registry).market.portfolio(event.portfolio)
    rows = pd.MultiIndex.from_frame(replay.ledger.table(event.table).to_pandas()[["time", "position"]])
    problems = []
    if event.shocks != fingerprint(version.shocks):
        problems.append(f"the imported P&L is not for the shocks of {version.title}")
    if not rows.equals(expected_rows(version, book)):
        problems.append(f"the imported P&L does not have one row for each position of {event.portfolio}")
    if not problems:
        replay.take_as_given(
            f"The P&L of {version.title} on {event.portfolio} is from an outside pricer. "
            "It covers that version's steps and the portfolio's positions; its amounts cannot be checked."
        )
    return problems or None
