"""The record of a beta calibration."""

from typing import Any

from shockbook.components.recipe import Recipe
from shockbook.errors import Refused
from shockbook.governance.log.event import Event, Stamp, States
from shockbook.inputs.events import Dataset


class BetasCalibrated(Event):
    """It changes the driver table for what is built from now on. A saved version pins the table it had."""

    type = "drivers.calibrated"
    schema_version = 2
    state_type = Dataset
    roles = ("analyst", "quant", "risk", "admin")

    params: dict[str, Any]
    note: str
    fits: str
    """The table of old and new betas, with R2 and standard errors."""
    table: str
    """The whole driver table afterwards."""
    fitted: int
    updated: int
    skipped: int
    notes: tuple[str, ...]
    recipe: Recipe

    @property
    def stream(self) -> str:
        return "drivers"

    def check(self, states: States, stamp: Stamp) -> None:
        if states.get(Dataset, self.stream).digest != self.recipe.inputs.get(self.stream):
            raise Refused("Someone else changed the drivers during this calibration. Run it again.")

    def evolve(self, state: Dataset, stamp: Stamp) -> Dataset:
        return state.model_copy(update={"digest": self.table, "tables": (self.table,), "changed": stamp})

    def blob_digests(self) -> tuple[str, ...]:
        return (self.fits, self.table)

    def describe(self) -> str:
        return (
            f"calibrated the betas of {self.fitted:,} drivers to {self.params.get('as_of')}, "
            f"and updated {self.updated:,}" + (f": {self.note}" if self.note else "")
        )
