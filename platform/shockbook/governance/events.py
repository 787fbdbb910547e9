"""Where the catalog finds this package's events."""

from shockbook.governance import review_events, team_events

__all__ = ["review_events", "team_events"]
