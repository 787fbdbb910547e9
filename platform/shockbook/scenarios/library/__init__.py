"""Search, templates, clones and comments."""
