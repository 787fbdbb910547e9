"""Statistical scenario sets."""

from shockbook_tui.sections import Section

SECTION = Section("5", "Sets", "Statistical scenario sets, VaR and views", f"{__name__}.list_page:SetsPage")
