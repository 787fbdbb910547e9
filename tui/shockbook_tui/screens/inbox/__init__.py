"""What awaits your review."""

from shockbook_tui.sections import Section

SECTION = Section("2", "Inbox", "What awaits your review", f"{__name__}.page:InboxPage")
