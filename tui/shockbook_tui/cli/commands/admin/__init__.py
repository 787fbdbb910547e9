"""Move a workspace, and repair what can be repaired."""
