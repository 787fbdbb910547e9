"""Plugins' components: their contracts, the registry, and the context that they run in."""
