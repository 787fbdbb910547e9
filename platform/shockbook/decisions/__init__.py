"""A promised import path. The code is in `shockbook.analysis.decisions`."""
