"""People, keys, rules, settings, plugins and upkeep."""

from shockbook_tui.sections import Section

SECTION = Section(
    "8", "Team", "People, keys, policy, settings, plugins and backups", f"{__name__}.page:TeamPage"
)
