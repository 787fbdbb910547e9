"""A package for each feature, and the pieces that all pages share."""
