"""The `propagation` key of a scenario."""

from pydantic import Field

from shockbook.extension.component import Choice
from shockbook.model import Model


class Propagation(Model):
    """How this scenario departs from each driver's own rule."""

    methods: dict[str, Choice] = Field(default_factory=dict)
    """The propagator to use for every driver of an asset class, by asset class."""
