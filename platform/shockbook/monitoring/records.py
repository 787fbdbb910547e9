"""What a run stores of each pair, each limit and each open breach."""

from datetime import date
from typing import TYPE_CHECKING, Literal

from shockbook import display
from shockbook.model import Record

if TYPE_CHECKING:
    from shockbook.scenarios.pnl.total import PnlTotal


class PairResult(Record):
    """One scenario on one portfolio. With no `total` it was not priced, and `problem` says why."""

    scenario: str
    version: int
    portfolio: str
    total: float | None = None
    percent: float | None = None
    currency: str | None = None
    coverage: float | None = None
    complete: bool = False
    filled: float = 0.0
    unseen: float = 0.0
    """The part of the total from shocks that the version's approvers did not see."""
    scale: float = 1.0
    problem: str = ""

    @property
    def pair(self) -> tuple[str, str]:
        return self.scenario, self.portfolio

    @property
    def answer(self) -> "PnlTotal | None":
        from shockbook.scenarios.pnl.total import PnlTotal

        keys = PnlTotal.model_fields
        return None if self.total is None else PnlTotal(**{key: getattr(self, key) for key in keys})

    @property
    def incomplete(self) -> bool:
        return self.total is not None and not self.complete


class LimitCheck(Record):
    """One limit in one scenario or, with no `scenario`, a limit that could be checked in none."""

    name: str
    portfolio: str
    scenario: str = ""
    limit: float | None = None
    """In money. None if it is in percent of net assets that are not known."""
    percent: float | None = None
    """The limit in percent of net assets, if it was set so."""
    loss: float | None = None
    used: float | None = None
    status: Literal["within", "near", "breached", "unchecked"] = "unchecked"
    complete: bool = True
    """False if the loss leaves out too much of what the limit covers."""
    remark: str = ""
    currency: str = ""
    scale: float = 1.0

    @property
    def fails(self) -> bool:
        return self.status in ("breached", "unchecked")

    def money(self, value: float) -> str:
        return display.amount(value * self.scale, self.currency, signed=False)


class Breach(Record):
    """A limit that was broken in a scenario, and has not been seen to hold since."""

    name: str
    portfolio: str
    scenario: str
    since: date
    runs: int = 1
    """The dates with a run on which it has been open."""

    @property
    def key(self) -> tuple[str, str]:
        return self.name, self.scenario
