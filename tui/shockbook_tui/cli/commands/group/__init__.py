"""The upside, downside and tail scenarios of an event."""
