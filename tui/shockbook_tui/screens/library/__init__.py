"""Every scenario, with its status."""

from shockbook_tui.sections import Section

SECTION = Section("1", "Library", "Every scenario, with its status", f"{__name__}.page:LibraryPage")
