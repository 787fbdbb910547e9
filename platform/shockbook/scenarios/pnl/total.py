"""A total as it must always be given: in money, in percent of net assets, and with how much it covers."""

from collections.abc import Callable
from typing import Any

from shockbook import display
from shockbook.market.portfolio import PortfolioFacts
from shockbook.model import Model
from shockbook.scenarios.pnl.coverage import Coverage, covered
from shockbook.tables import Column, Tone
from shockbook.tables.formats import MONEY, Format


class PnlTotal(Model):
    total: float
    """In the portfolio's money. A loss is negative."""
    percent: float | None = None
    """Of net assets, where they are known: -8.0 for a loss of 8%."""
    currency: str | None = None
    coverage: float = 1.0
    complete: bool = True
    filled: float = 0.0
    """The part of the total that comes from fills."""
    scale: float = 1.0

    @classmethod
    def of(cls, total: float, facts: PortfolioFacts, coverage: Coverage, filled: float = 0.0) -> "PnlTotal":
        return cls(
            total=total,
            percent=facts.percent(total),
            currency=facts.currency or None,
            coverage=coverage.share,
            complete=coverage.complete,
            filled=filled,
            scale=facts.scale,
        )

    def money(self, value: float, *, signed: bool = True) -> str:
        """Any amount in the same money: `-$2.49bn`."""
        return display.amount(value * self.scale, self.currency or "", signed=signed)

    @property
    def figure(self) -> str:
        """`-$2.49bn (-8.0%)`. Use `text`, unless the word incomplete stands beside it already."""
        return self.money(self.total) + ("" if self.percent is None else f" ({signed_percent(self.percent)})")

    @property
    def flag(self) -> str:
        return "" if self.complete else f"INCOMPLETE, {covered(self.coverage)} covered"

    @property
    def text(self) -> str:
        return f"{self.figure} {self.flag}".rstrip()

    @property
    def tone(self) -> Tone:
        """An incomplete total is never green."""
        if not self.complete:
            return "warning"
        return "loss" if self.total < 0 else "gain" if self.total else "muted"


def signed_percent(percent: float) -> str:
    """One decimal, or two where one would hide it."""
    return f"{display.fixed(percent, 1 if abs(percent) >= 0.95 else 2, signed=bool(percent))}%"


def money_in(facts: PortfolioFacts, *, signed: bool = True) -> Format:
    """For a column of amounts in one portfolio's money."""
    return Format(lambda value: facts.money(value, signed=signed), excel=MONEY.excel, by_sign=signed)


def total_columns(
    title: str, of: Callable[[Any], PnlTotal | None], name: str = "", missing: str = ""
) -> list[Column]:
    """A total, which people see with its percentage, and then the word incomplete if it is."""

    def part(key: str) -> Callable[[Any], Any]:
        return lambda row: getattr(one, key) if (one := of(row)) else None

    def flag(row: Any) -> str | None:
        return part("flag")(row) or None

    figure = Column(
        title,
        part("total"),
        MONEY,
        text=part("figure"),
        tone=lambda row: part("tone")(row) or "muted",
        name=name,
        missing=missing,
    )
    return [figure, Column("", flag, tone="warning", name=f"{figure.key} flag", if_any=True)]
