"""Finding plugins, and the components that they offer."""

from shockbook.components.registry import Offer, Registry

__all__ = ["Offer", "Registry"]
