"""Make, rotate and revoke the keys that sign events."""
