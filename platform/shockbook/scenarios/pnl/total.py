"""A total as it must always be given: in money, in percent of net assets, and with how much it covers."""

from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from typing import Any

from shockbook import display
from shockbook.market.portfolio import PortfolioFacts
from shockbook.model import Model
from shockbook.scenarios.pnl.coverage import Coverage, covered
from shockbook.tables import Column, Tone
from shockbook.tables.formats import MONEY, NUMBER, Format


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


class Answered(Model):
    """For a row that holds a total's keys among its own. With no `total`, it was not priced."""

    total: float | None = None
    percent: float | None = None
    currency: str | None = None
    coverage: float | None = None
    complete: bool = False
    filled: float = 0.0
    scale: float = 1.0

    @property
    def answer(self) -> PnlTotal | None:
        keys = PnlTotal.model_fields
        return None if self.total is None else PnlTotal(**{key: getattr(self, key) for key in keys})

    @property
    def incomplete(self) -> bool:
        return self.total is not None and not self.complete


def signed_percent(percent: float) -> str:
    """One decimal, or two where one would hide it. What rounds to zero has no sign."""
    return f"{display.fixed(percent, 1 if abs(percent) >= 0.95 else 2, signed=bool(round(percent, 2)))}%"


def money_in(facts: PortfolioFacts, *, signed: bool = True) -> Format:
    """For a column of amounts in one portfolio's money."""
    return Format(lambda value: facts.money(value, signed=signed), excel=MONEY.excel, by_sign=signed)


def amount_column(
    title: str,
    key: str,
    of: Callable[[Any], PnlTotal | None] = attrgetter("answer"),
    *,
    signed: bool = True,
    **more: Any,
) -> Column:
    """Another amount of a row that has a total: in the same money, and never green if that is incomplete."""
    plain = Column(title, key, MONEY if signed else NUMBER, **more)

    def text(row: Any) -> str:
        return one.money(plain.value_of(row), signed=signed) if (one := of(row)) else plain.text_of(row)

    def tone(row: Any) -> Tone:
        return "warning" if signed and (one := of(row)) and not one.complete else plain.tone_of(row)

    return replace(plain, text=text, tone=tone)


def total_columns(
    title: str, of: Callable[[Any], PnlTotal | None] = attrgetter("answer"), name: str = "", missing: str = ""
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
