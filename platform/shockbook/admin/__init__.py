"""Backups, moves between databases and the read table."""
