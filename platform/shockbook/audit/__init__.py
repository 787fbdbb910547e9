"""Reading the log, verifying it, and computing its results again."""
