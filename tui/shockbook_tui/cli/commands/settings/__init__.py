"""The multipliers, bands and thresholds that a firm edits."""
