"""A fill as a version or a run records it, and in words."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from shockbook import display
from shockbook.errors import by_reason, listing
from shockbook.model import Record

FILL = "fill: "
"""Starts the source of every shock that is a fill."""

Rule = Literal[
    "history", "proxy", "same series", "curve", "reference", "conditional", "reference covariance", "stand-in"
]
_IN_WORDS: dict[Rule, str] = {
    "history": "its own move, from history imported since",
    "proxy": "the firm's proxy",
    "same series": "the same series under another id",
    "curve": "interpolation along its curve",
    "reference": "the crisis's reference figure, not your own history",
    "conditional": "its mean given the shocked factors, on your history",
    "reference covariance": "its mean given the shocked factors, on the reference covariance",
    "stand-in": "what it would follow with no history of its own",
}


class Fill(Record):
    factor: str
    rule: Rule
    follows: dict[str, float] = Field(default_factory=dict)
    """The weight on each factor that it follows. Of a conditional mean, only the largest terms."""
    r2: float | None = None

    @property
    def why(self) -> str:
        explained = (
            "" if self.r2 is None else f", where they explain {display.percent(self.r2, 0)} of its variance"
        )
        return _IN_WORDS[self.rule] + explained

    @property
    def is_reference(self) -> bool:
        return self.rule.startswith("reference")


def fill_notes(fills: Sequence[Fill]) -> list[str]:
    reasons = by_reason({one.factor: _IN_WORDS[one.rule] for one in fills})
    return [f"Filled by {why}: {listing(ids, 12)}." for why, ids in reasons.items()]
