"""What a component is handed: the market, the dates, other components, and somewhere to leave notes."""

from shockbook.components.context import Context

__all__ = ["Context"]
