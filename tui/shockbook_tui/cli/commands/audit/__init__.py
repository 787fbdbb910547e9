"""Read, verify and replay the log."""
