"""The `shockbook` command."""
