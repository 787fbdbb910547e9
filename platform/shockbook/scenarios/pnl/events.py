"""The record of a P&L run."""

from datetime import date
from typing import TYPE_CHECKING, Any

from shockbook.components.recipe import Recipe
from shockbook.errors import listing
from shockbook.governance.log.event import Event, Stamp, State, States
from shockbook.governance.versions import require_version

if TYPE_CHECKING:
    from shockbook.scenarios.pnl.total import PnlTotal


class LastRun(State):
    """The newest run of one scenario on one portfolio."""

    id: str = ""
    version: int = 0
    portfolio: str = ""
    engine: str = ""
    total: float = 0.0
    breaches: tuple[str, ...] = ()
    stamp: Stamp | None = None
    answer: dict[str, Any] | None = None
    as_of: date | None = None

    @property
    def result(self) -> "PnlTotal":
        """A run from before coverage was recorded has only its total."""
        from shockbook.scenarios.pnl.total import PnlTotal

        return PnlTotal.model_validate(self.answer or {"total": self.total})


class PnlRecorded(Event):
    type = "pnl.recorded"
    schema_version = 2
    state_type = LastRun
    stands_alone = True

    id: str
    version: int
    digest: str
    portfolio: str
    engine: str
    total: float
    unshocked: dict[str, float]
    breaches: tuple[str, ...] = ()
    """The loss limits that it broke."""
    table: str
    """The P&L of each row of the portfolio, at each step."""
    notes: tuple[str, ...]
    fill: bool = False
    """Whether holes were filled in pricing it."""
    fills: tuple[dict[str, Any], ...] = ()
    """The rule that filled each factor, if so."""
    answer: dict[str, Any] | None = None
    """The total with its percentage, currency, coverage and filled part."""
    recipe: Recipe

    @property
    def stream(self) -> str:
        return f"pnl/{self.id}/{self.portfolio}"

    def check(self, states: States, stamp: Stamp) -> None:
        require_version(states, "scenario", self.id, self.version, self.digest)

    def evolve(self, state: LastRun, stamp: Stamp) -> LastRun:
        return LastRun(
            id=self.id,
            version=self.version,
            portfolio=self.portfolio,
            engine=self.engine,
            total=self.total,
            breaches=self.breaches,
            stamp=stamp,
            answer=self.answer,
            as_of=self.recipe.on,
        )

    def blob_digests(self) -> tuple[str, ...]:
        return (self.table,)

    def describe(self) -> str:
        from shockbook.scenarios.pnl.total import PnlTotal

        total = PnlTotal.model_validate(self.answer or {"total": self.total}).text
        over = f", over the limit of {listing(self.breaches)}" if self.breaches else ""
        how = f" as of {self.recipe.on}" * bool(self.recipe.on) + " with fills" * self.fill
        return f"priced {self.id} version {self.version} on {self.portfolio}{how}: {total}{over}"
