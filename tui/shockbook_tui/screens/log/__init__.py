"""Every event, with verify and replay."""

from shockbook_tui.sections import Section

SECTION = Section("7", "Log", "Every event, with verify and replay", f"{__name__}.page:LogPage")
