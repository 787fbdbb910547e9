"""The table that every exporter here writes."""

from typing import Literal

import numpy as np
import pandas as pd

from shockbook.extension.exporter import Version
from shockbook.model import Model


class TableParams(Model):
    only: Literal["factors", "drivers"] | None = None
    """Write just one tier. The default is both."""


def shock_table(version: Version, only: str | None = None) -> pd.DataFrame:
    """A row for each factor and driver, at each step of a path, saying which version it is from."""
    steps = version.shocks.steps
    tables = [_credited(version, row, step.time) for row, step in enumerate(steps)]
    table = pd.concat(tables, ignore_index=True) if steps else _credited(version, 0, None)
    if only:
        table = table[table["tier"] == (3 if only == "factors" else 4)].reset_index(drop=True)
    return table.assign(
        scenario=version.id, version=version.number, status=version.status, digest=version.digest
    )


def _credited(version: Version, row: int, time: str | None) -> pd.DataFrame:
    table = version.table(row) if time is None else version.table(row).assign(time=time)
    authors, reasons = (np.full(len(table), "", dtype=object) for _ in range(2))
    for override in version.overrides:
        if override.time in (None, "all", time):
            place = version.shocks.ids.get_loc(override.target)
            authors[place], reasons[place] = override.by or "", override.rationale
    return table.assign(override_by=authors, override_reason=reasons)
