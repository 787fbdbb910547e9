"""What a plugin is written against. Its modules only re-export, a module for each kind of component."""

from shockbook.components.hooks import hookimpl

__all__ = ["hookimpl"]
