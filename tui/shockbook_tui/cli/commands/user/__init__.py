"""Members, their roles and their keys."""
