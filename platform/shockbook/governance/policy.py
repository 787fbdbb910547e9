"""How far a recalibration may move a scenario without people's review."""

from pydantic import Field

from shockbook.model import Model
from shockbook.tables import Column, Result, Table
from shockbook.tables.formats import (
    EXACT,
)


class Policy(Result, Model):
    """The thresholds for automatic changes. The log always holds every value, so defaults may change."""

    automatic: bool = True
    """Whether a recalibration within the thresholds comes into force without the reviews."""
    shock_drift: float = Field(default=0.10, ge=0, le=1)
    """The most that any shock may move, as a fraction of the one that people approved."""
    beta_drift: float = Field(default=0.1, ge=0)
    """The most that any beta may move."""
    floor_percent: float = Field(default=1.0, gt=0)
    """A % shock nearer zero than this has its drift measured against this."""
    floor_bp: float = Field(default=10.0, gt=0)
    """A bp shock nearer zero than this has its drift measured against this."""
    floor_pt: float = Field(default=1.0, gt=0)
    """A pt shock nearer zero than this has its drift measured against this."""

    @property
    def floors(self) -> dict[str, float]:
        return {"%": self.floor_percent, "bp": self.floor_bp, "pt": self.floor_pt}

    def tables(self) -> dict[str, Table]:
        rows = [(name, getattr(self, name), one.description) for name, one in type(self).model_fields.items()]
        columns = (Column("Name", 0), Column("Value", 1, EXACT), Column("Meaning", 2))
        return {"policy": Table("Automatic changes", columns, rows)}
