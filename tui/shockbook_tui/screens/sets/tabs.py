"""A set's tabs. Importing this loads the numerical libraries."""

from textual.widget import Widget

from shockbook.sets.version import SetVersion
from shockbook_tui.screens.sets.about import AboutTab, VersionsTab
from shockbook_tui.screens.sets.risk import RiskTab, ViewsTab
from shockbook_tui.screens.sets.shocks import ShocksTab


def tabs_of(
    version: SetVersion, baseline: int | None, portfolios: list[str], tall: bool
) -> dict[str, Widget]:
    risk = RiskTab(version, portfolios)
    return {
        "About": AboutTab(version, 2 if tall else 1),
        "Shocks": ShocksTab(version),
        "Risk": risk,
        "Views": ViewsTab(version, risk),
        "Versions": VersionsTab(version, baseline),
    }
