"""New plugins, each a small working example of its kind."""
