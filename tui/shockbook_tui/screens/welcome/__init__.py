"""What `shockbook` shows where there is no workspace yet."""
