"""What a recalibration did, or would do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.scenarios.diff import SHOCK_COLUMNS
from shockbook.scenarios.drivers.calibration import BETA_COLUMNS, BetaFit
from shockbook.scenarios.pnl.total import amount_column, total_columns
from shockbook.scenarios.recalibration.comparison import Correlation, Figure, PnlEffect
from shockbook.scenarios.recalibration.dates import MovedDate
from shockbook.scenarios.recalibration.drift import Drift
from shockbook.scenarios.version import at_step
from shockbook.tables import (
    Column,
    Result,
    Table,
    Tone,
)
from shockbook.tables.details import records
from shockbook.tables.formats import (
    COUNT,
    SIGNED_SCORE,
    TEXT,
    VERDICT,
    Format,
    share,
)

Outcome = Literal["applied", "submitted", "unchanged", "held", "failed"]
MOST_DRIVER_ROWS = 1_000

# What is said of a run, what of a dry run if that differs, and the tone.
_OUTCOMES: dict[str, tuple[str, str, Tone]] = {
    "failed": ("failed", "would fail", "loss"),
    "submitted": ("sent for review", "would go for review", "warning"),
    "held": ("held", "", "warning"),
    "applied": ("applied automatically", "would apply automatically", "gain"),
    "unchanged": ("unchanged", "", "muted"),
}
_PNL_COLUMNS = (
    Column("Portfolio", "portfolio"),
    *total_columns("Was", lambda row: row.was, "old"),
    *total_columns("Now", name="new"),
    amount_column("Change", "change", lambda row: row.doubtful),
)


@dataclass(frozen=True, eq=False)
class ScenarioChange(Result):
    """One scenario. `old` is always the version that people last approved, from which drift is measured."""

    id: str
    outcome: Outcome
    """`applied` automatically; `submitted` for review; `unchanged`; `held` by another version; `failed`."""
    reasons: tuple[str, ...]
    in_force: int | None = None
    """Before the run."""
    baseline: int | None = None
    version: int | None = None
    """The one that the run recorded."""
    dates: tuple[MovedDate, ...] = ()
    drift: Drift | None = None
    """Every shock and changed beta, old and new. None if the scenario was not rebuilt."""
    figures: tuple[Figure, ...] = ()
    correlations: tuple[Correlation, ...] = ()
    pnl: tuple[PnlEffect, ...] = ()
    notes: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """With every factor's shock, and the drivers' shocks and betas that drifted most."""
        plain = ("id", "outcome", "reasons", "in_force", "baseline", "version", "notes")
        data: dict[str, Any] = {name: getattr(self, name) for name in plain}
        for name in ("dates", "figures", "correlations", "pnl"):
            data[name] = [row.model_dump(mode="json") for row in getattr(self, name)]
        if self.drift is None:
            return data | {"shock_drift": None, "beta_drift": None, "shocks": [], "betas": [], "left_out": 0}
        shocks, betas = self.drift.shocks, self.drift.betas
        kept = (shocks["tier"] == 3) | ((shocks["tier"] == 4).cumsum() <= MOST_DRIVER_ROWS)
        return data | {
            "shock_drift": self.drift.shock_drift if np.isfinite(self.drift.shock_drift) else None,
            "beta_drift": self.drift.beta_drift,
            "shocks": _records(shocks[kept]),
            "betas": _records(betas[:MOST_DRIVER_ROWS]),
            "left_out": int((~kept).sum()) + len(betas[MOST_DRIVER_ROWS:]),
        }

    def headline(self) -> str:
        return f"{self.id}: {self.outcome}"

    def tables(self) -> dict[str, Table]:
        moved, betas = list[Any](), list[Any]()
        if self.drift:
            moved = records(self.drift.shocks[self.drift.shocks["drift"] > 1e-9])
            betas = records(self.drift.betas)
        shocks = (
            Column("Shock", lambda row: at_step(row["id"], row["time"])),
            *SHOCK_COLUMNS[1:],
            Column("Drift", "drift", share(1)),
        )

        def changes(title: str, name: Column, format: Format, rows: Sequence[Any], *more: Column) -> Table:
            return Table(
                title, (name, Column("Was", "old", format), Column("Now", "new", format), *more), rows
            )

        return {
            "shocks": Table("Shocks", shocks, moved),
            "betas": Table("Betas", BETA_COLUMNS, betas),
            "pnl": Table("P&L", _PNL_COLUMNS, self.pnl),
            "dates": changes("Dates", Column("Field", "field"), TEXT, self.dates),
            "figures": changes(
                "Fitted figures", Column("Figure", "name"), Format(display.value), self.figures
            ),
            "correlations": changes(
                "Correlations",
                Column("Pair", lambda row: " with ".join(row.factors)),
                SIGNED_SCORE,
                self.correlations,
            ),
        }

    def footnotes(self) -> list[str]:
        against = [f"It is set against version {self.baseline}, which people approved."] * bool(self.drift)
        return [*self.reasons, *against, *self.notes]


@dataclass(frozen=True, eq=False)
class RecalibrationReport(Result):
    as_of: date
    dry_run: bool
    changes: tuple[ScenarioChange, ...]
    betas: tuple[BetaFit, ...]
    notes: tuple[str, ...]
    errors: tuple[str, ...] = ()
    """What failed outside any one scenario."""

    @property
    def ok(self) -> bool:
        return not self.errors and "failed" not in self.counts

    @property
    def counts(self) -> dict[str, int]:
        return dict(Counter(change.outcome for change in self.changes))

    def to_json(self) -> dict[str, Any]:
        return {
            "as_of": self.as_of.isoformat(),
            "dry_run": self.dry_run,
            "ok": self.ok,
            "counts": self.counts,
            "scenarios": [change.to_json() for change in self.changes],
            "betas": [fit.to_json() for fit in self.betas],
            "notes": list(self.notes),
            "errors": list(self.errors),
        }

    def outcome_of(self, change: ScenarioChange) -> str:
        return (_OUTCOMES[change.outcome][1] if self.dry_run else "") or _OUTCOMES[change.outcome][0]

    def headline(self) -> str:
        return f"Recalibration to {self.as_of}{': a dry run, so nothing is recorded' * self.dry_run}"

    def tables(self, most: int | None = 8) -> dict[str, Table]:
        """The scenarios, with failures and changes for review first, and then `most` rows of each detail."""
        columns = (
            Column("Scenario", "id", tone="strong"),
            Column("Outcome", self.outcome_of, VERDICT, tone=lambda row: _OUTCOMES[row.outcome][2]),
            Column("Version", "version", COUNT),
            Column("Drift", "drift.shock_drift", share(1)),
            Column("Why", lambda row: " ".join(row.reasons), tone="muted"),
        )
        changes = sorted(self.changes, key=lambda one: list(_OUTCOMES).index(one.outcome))
        details = {
            f"Drivers' {display.words(fit.params.target)}s, fit {number}": fit.tables()["betas"]
            for number, fit in enumerate(self.betas, 1)
        } | {f"{one.id}: {table.title}": table for one in changes for table in one.tables().values()}
        return {"scenarios": Table("", columns, changes, empty="No scenario is in force.")} | {
            title.lower(): replace(table, title=title, most=most) for title, table in details.items()
        }

    def footnotes(self) -> list[str]:
        against = ["Each is set against the version that people last approved."] * any(
            one.drift for one in self.changes
        )
        return [
            *self.errors,
            *against,
            *self.notes,
            *(f"{one.id}: {note}" for one in self.changes for note in one.notes),
        ]


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return records(frame.replace([np.inf, -np.inf], np.nan))
