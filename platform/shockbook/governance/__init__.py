"""People, their keys, and the review workflow."""
