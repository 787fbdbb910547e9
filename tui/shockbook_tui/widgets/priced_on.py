"""Which portfolio a screen prices a scenario on at first."""

from collections.abc import Mapping, Sequence
from typing import Any


def priced_on(definition: Mapping[str, Any], chosen: str | None, known: Sequence[str]) -> str | None:
    """The portfolio that was chosen, or that the scenario names, or `main`, or else the first."""
    params, targets = definition.get("params"), definition.get("portfolios")
    named = [params.get("portfolio")] if isinstance(params, dict) else []
    wished = [chosen, *named, *(targets if isinstance(targets, list) else ()), "main", *known]
    return next((name for name in wished if name in known), None)
