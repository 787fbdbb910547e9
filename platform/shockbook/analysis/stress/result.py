"""A stress test as people read it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from shockbook.analysis.stress.losses import Part, StressLoss
from shockbook.errors import BadInput, listing, suggestion
from shockbook.market.portfolio import UNMAPPED, PortfolioFacts
from shockbook.risk.reference import CREDIT
from shockbook.scenarios.fills.versions import fills_of
from shockbook.scenarios.pnl.coverage import covered
from shockbook.scenarios.pnl.total import money_in, signed_percent
from shockbook.scenarios.pnl.unmapped import say_what
from shockbook.tables import Column, Result, Table
from shockbook.tables.formats import PERCENT, Format, share

_MUCH_ESTIMATED = 0.1
_OWN_SOURCES = {
    "historical": "Crises take your own history of {}, where it has their dates.",
    "fill: curve": "Interpolated between the tenors on either side, in some crises or all: {}.",
    "fill: conditional": "In crises that their history misses, these take their own betas: {}.",
    "fill: stand-in": "In crises that their history misses, these move as they would with none: {}.",
}
_OF_NAV = Format(signed_percent, excel=PERCENT.excel, by_sign=True)


def is_rough(loss: StressLoss) -> bool:
    return loss.estimated >= _MUCH_ESTIMATED


def dates(loss: StressLoss) -> str | None:
    return f"{loss.start} to {loss.end}" if loss.start else None


def caveat(loss: StressLoss) -> str:
    """What must be read with its total, if anything."""
    said = [f"INCOMPLETE: {covered(loss.answer.coverage)} covered."] * (not loss.answer.complete)
    said += [f"It leaves out {listing(map(loss.pnl.coverage_detail.named, loss.holes), 4)}."] * bool(
        loss.holes
    )
    said += [f"Estimated from other markets: {listing(loss.estimates, 4)}."] * is_rough(loss)
    return " ".join(said)


@dataclass(frozen=True, eq=False)
class StressTest(Result):
    portfolio: str
    facts: PortfolioFacts
    scenarios: tuple[StressLoss, ...]
    """Worst first."""
    assumptions: tuple[str, ...]
    """What was assumed or left out in reading the files."""

    def __getitem__(self, id: str) -> StressLoss:
        found = {one.id: one for one in self.scenarios}
        if id not in found:
            raise BadInput(f"This stress test has no scenario {id}. {suggestion(str(id), found)}")
        return found[id]

    @property
    def worst(self) -> StressLoss:
        return self.scenarios[0]

    @property
    def incomplete(self) -> list[StressLoss]:
        return [one for one in self.scenarios if not one.answer.complete]

    @property
    def on_reference(self) -> bool:
        """Whether any of the portfolio's moves rests on reference figures."""
        for one in self.scenarios:
            fills = {fill.factor: fill for fill in fills_of(one.pnl.version)}
            held = [fills[id] for id in one.sources if id in fills]
            behind = [fills[id] for fill in held for id in fill.follows if id in fills]
            if any(fill.is_reference for fill in (*held, *behind)):
                return True
        return False

    @property
    def subject(self) -> str:
        nav, day = self.facts.nav, self.facts.date
        size = f", net assets {self.facts.money(nav, signed=False)}" if nav else ""
        return f"{self.portfolio}{f' at {day}' if day else ''}{size}"

    def headline(self) -> str:
        worst, count = self.worst, len(self.incomplete)
        if not any(one.answer.total or one.holes for one in self.scenarios):
            return f"{self.subject}. It holds nothing that these scenarios move, so every total is zero."
        if not any(one.answer.coverage for one in self.scenarios):
            return f"{self.subject}. INCOMPLETE: none of it could be priced, so its losses are not known."
        answer = f"{self.subject}. Worst: {worst.answer.text} in {worst.id}"
        warning = (
            f"\n{count} of {len(self.scenarios)} totals are INCOMPLETE, and the true losses may be larger."
        )
        return answer + warning * bool(count)

    def loss_columns(self) -> list[Column]:
        def tone(loss: StressLoss) -> Any:
            return loss.answer.tone

        return [
            Column("Scenario", "id", text=lambda loss: loss.id + " ~" * is_rough(loss)),
            Column("P&L", "answer.total", money_in(self.facts), tone=tone),
            Column("Of net assets", "answer.percent", _OF_NAV, tone=tone, if_any=True),
            Column(
                "",
                lambda loss: loss.answer.flag or None,
                Format(str),
                tone="warning",
                name="flag",
                if_any=True,
            ),
            Column("Dates", dates, tone="muted", minor=True),
            Column("What happens", "scenario.name"),
            Column("Coverage", "answer.coverage", share(1), hidden=True),
            Column("Complete", "answer.complete", hidden=True),
            Column("Estimated", "estimated", share(1), hidden=True),
        ]

    def drivers(self, loss: StressLoss, column: str, most: int) -> Table:
        """The `most` largest parts of a total, and the others as one."""
        parts = loss.by(column)
        brief, others = (parts, []) if len(parts) <= most + 1 else (parts[:most], parts[most:])
        rest = [Part("", f"{len(others):,} others", sum(one.pnl for one in others))] * bool(others)
        columns = [
            Column("Id", "id", hidden=True),
            Column(column.capitalize(), "name"),
            *[Column("Move", "move", Format(str))] * (column == "factor"),
            Column("P&L", "pnl", money_in(self.facts)),
            Column(
                "Of net assets", lambda one: self.facts.percent(one.pnl), _OF_NAV, name="percent", if_any=True
            ),
        ]
        return Table(f"What drives {loss.id}, by {column}", columns, parts, brief=[*brief, *rest])

    def tables(self) -> dict[str, Table]:
        """An incomplete total stands apart, since in the ranking it would pass for a mild one."""
        columns, worst = self.loss_columns(), self.worst
        complete = [one for one in self.scenarios if one.answer.complete]
        parts = {f"by_{column}": self.drivers(worst, column, 3) for column in worst.columns[:2]}
        return {
            "scenarios": Table("", columns, self.scenarios, brief=complete),
            "incomplete": Table("Incomplete, and so not ranked", columns, self.incomplete),
            **parts,
        }

    def footnotes(self) -> Sequence[str]:
        every, said = self.scenarios, []
        if rough := _each(id for one in every if is_rough(one) for id in one.estimates):
            said.append(
                f"~ is rough: with no figure for {listing(rough, 4)}, other markets' moves imply one."
            )
        if holes := _each(id for one in (*self.incomplete, *every) for id in one.holes):
            least = covered(min(one.answer.coverage for one in every))
            detail = max((one.pnl.coverage_detail for one in every), key=lambda one: len(one.unmapped))
            wanting = listing((id for id in holes if id != UNMAPPED), 3)
            fix = f" Give history of {wanting} over those dates." * bool(wanting and self.incomplete)
            fix += f" {say_what(self.worst.pnl.portfolio)}." * bool(detail.unmapped)
            missing = listing(map(detail.named, holes), 5)
            said.append(f"Coverage falls to {least}, for want of a shock to {missing}.{fix}")
        if not self.facts.currency and not any("in percent of net" in one for one in self.assumptions):
            said.append("Amounts are in the file's own units. Name their currency with --currency.")
        if not self.facts.nav:
            said.append("The file gives no net assets. Give them with --nav, to see losses in percent.")
        said += [*self.assumptions, *_each(note for one in every for note in one.pnl.notes)]
        said.append("Today's positions take each move at once, with no income, trading or defaults.")
        crises, own = [one for one in every if one.start], False
        for source, words in _OWN_SOURCES.items():
            if ids := _each(id for one in crises for id, how in one.sources.items() if how == source):
                said.append(words.format(listing(ids, 6)))
                own = True
        if self.on_reference:
            said.append(f"{'Other moves' if own else 'Crises'} rest on reference figures. {CREDIT}")
        return said

    def to_json(self) -> dict[str, Any]:
        return {
            "portfolio": self.portfolio,
            "date": self.facts.date and self.facts.date.isoformat(),
            "nav": self.facts.nav,
            "currency": self.facts.currency or None,
            "scenarios": [one.to_json() for one in self.scenarios],
            "worst": {"id": self.worst.id, "factors": [one._asdict() for one in self.worst.by("factor")]},
            "notes": list(self.footnotes()),
        }

    def _page(self) -> str:
        from shockbook.analysis.stress.page import stress_page

        worst = self.worst
        parts = [self.drivers(worst, column, 6) for column in worst.columns]
        rows = [
            (one, one.id + " ~" * is_rough(one), dates(one) or "Standard shock") for one in self.scenarios
        ]
        return stress_page(self.subject, rows, caveat(worst), parts, self.footnotes())


def _each(items: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(items))
