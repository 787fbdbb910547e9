"""What all components have in common."""

from shockbook.components.component import Bound, Choice, Component, NoParams

__all__ = ["Bound", "Choice", "Component", "NoParams"]
