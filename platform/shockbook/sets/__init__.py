"""Statistical scenario sets."""
