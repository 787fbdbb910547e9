"""Named windows of past market stress."""
