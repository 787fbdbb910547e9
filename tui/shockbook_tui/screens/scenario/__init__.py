"""One version of a scenario."""
