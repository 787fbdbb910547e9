"""One version, with all that its reviewer needs."""
