"""The stages of review, and the thresholds for automatic changes."""
