"""Read, verify, replay and export the log."""
