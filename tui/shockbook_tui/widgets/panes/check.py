"""What the checks found, and how plausible the scenario is."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from shockbook.governance import review_events
from shockbook.governance.review_events import FINDING_COLUMNS, Finding
from shockbook.tables import Table
from shockbook_tui.widgets.text import Toned


def verdict(found: Sequence[Finding]) -> Toned:
    """The findings in a few words."""
    levels, words = {one.level for one in found}, review_events.verdict(found)
    if "error" in levels:
        return Toned(f"✗ {words}", "loss")
    return Toned(f"! {words}", "warning") if "warning" in levels else Toned(f"✓ {words}", "gain")


def findings(found: Sequence[Finding]) -> object:
    """For a `Sheet`."""
    level, rule, message = FINDING_COLUMNS
    table = Table("", (level, message, rule), found, header=False)
    return table if found else Toned("✓ The checks found nothing.", "gain")


def plausibility(measured: Mapping[str, Any], most: int | None = None) -> Table:
    """The Z, and then as many of the other figures as there is room for."""
    from shockbook.scenarios.plausibility import plausibility_tables

    table = plausibility_tables(measured)["plausibility"]
    return replace(table, title="", rows=table.rows[:most])
