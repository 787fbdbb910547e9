"""Where the catalog finds this package's events."""

from shockbook.governance import automatic_events, review_events, team_events

__all__ = ["automatic_events", "review_events", "team_events"]
