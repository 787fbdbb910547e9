"""What a recalibration did, or would do."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from shockbook.scenarios.drivers.calibration import BetaFit
from shockbook.scenarios.recalibration.comparison import Correlation, Figure, PnlEffect
from shockbook.scenarios.recalibration.dates import MovedDate
from shockbook.scenarios.recalibration.drift import Drift

Outcome = Literal["applied", "submitted", "unchanged", "held", "failed"]
MOST_DRIVER_ROWS = 1_000


@dataclass(frozen=True, eq=False)
class ScenarioChange:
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


@dataclass(frozen=True, eq=False)
class RecalibrationReport:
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


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    cells = frame.replace([np.inf, -np.inf], np.nan).astype(object)
    rows: list[dict[str, Any]] = cells.where(cells.notna(), None).to_dict("records")
    return rows
