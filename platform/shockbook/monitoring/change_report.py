"""The change between two runs, as people and programs read it."""

from datetime import date
from typing import Any

from shockbook import display
from shockbook.errors import by_reason, listing
from shockbook.model import Model
from shockbook.monitoring.records import PairResult
from shockbook.monitoring.report import PAIR_COLUMNS
from shockbook.scenarios.pnl.total import PnlTotal, amount_column, total_columns
from shockbook.tables import Column, Result, Table

PARTS = ("positions", "market", "shocks", "rules")


class PositionChange(Model):
    position: str
    name: str = ""
    kind: str = ""
    """`opened`, `closed`, `resized` or `held`. Empty for the others as one."""
    before: float
    after: float
    positions: float
    market: float
    shocks: float
    rules: float


class PairChange(Model):
    """A negative change is a larger loss. The parts are None unless its `status` is `compared`."""

    scenario: str
    portfolio: str
    status: str
    """`compared`; `new` or `gone` if only one run has it; `not priced`, `not comparable` or `not split`."""
    remark: str = ""
    was: PairResult | None
    now: PairResult | None
    positions: float | None = None
    market: float | None = None
    shocks: float | None = None
    rules: float | None = None
    opened: float | None = None
    closed: float | None = None
    resized: float | None = None
    """With `opened` and `closed`, it makes up `positions`."""
    steps_complete: bool = True
    """Whether every total on the way from one run to the other was complete."""
    top: tuple[PositionChange, ...] = ()
    """The positions that moved most, and then the others as one."""

    @property
    def before(self) -> float | None:
        return self.was.total if self.was else None

    @property
    def after(self) -> float | None:
        return self.now.total if self.now else None

    @property
    def change(self) -> float | None:
        if self.before is None or self.after is None or self.status == "not comparable":
            return None
        return self.after - self.before

    @property
    def complete(self) -> bool:
        return self.steps_complete and not any(one and one.incomplete for one in (self.was, self.now))

    @property
    def answer(self) -> PnlTotal | None:
        """For the money that its parts are in. It is incomplete if any total behind them is."""
        found = next((answer for one in (self.now, self.was) if one and (answer := one.answer)), None)
        return found.model_copy(update={"complete": self.complete}) if found else None

    def to_json(self) -> dict[str, Any]:
        derived = {key: getattr(self, key) for key in ("before", "after", "change", "complete")}
        return self.model_dump(mode="json", exclude={"steps_complete"}) | derived


class Changes(Result, Model):
    start: date
    end: date
    numbers: tuple[int, int]
    """Of the two runs, each among its date's."""
    changes: tuple[PairChange, ...]
    """By portfolio, the largest first."""
    stale: tuple[str, ...] = ()

    @property
    def largest(self) -> dict[str, PairChange]:
        """For each portfolio, the pair that moved most, if any has."""
        return {one.portfolio: one for one in reversed(self.changes) if one.change or one.top}

    def headline(self) -> str:
        first = f"Change from {self.start} to {self.end}"
        if self.start == self.end:
            first = f"Change in the run of {self.end}, from number {self.numbers[0]} to {self.numbers[1]}"
        moved = sum(bool(one.change) for one in self.changes)
        lines = [f"{first}: {moved:,} of {display.count(len(self.changes), 'pair')} moved"]
        if apart := sum(one.status != "compared" for one in self.changes):
            lines[0] += f", and {apart:,} could NOT BE COMPARED"
        lines += self.stale
        if short := [f"{one.scenario} on {one.portfolio}" for one in self.changes if not one.complete]:
            lines.append(f"INCOMPLETE: {listing(short)}.")
        for name, one in sorted(self.largest.items()):
            if one.answer and one.change is not None:
                money, flag = one.answer.money, " INCOMPLETE" * (not one.complete)
                parts = ", ".join(f"{part} {money(size)}" for part in PARTS if (size := getattr(one, part)))
                lines.append(
                    f"Largest for {name}: {one.scenario}, {money(one.change)}{flag}"
                    + f" ({parts})" * bool(parts)
                )
        return "\n".join(lines)

    def tables(self) -> dict[str, Table]:
        """People are shown the positions behind each portfolio's largest change."""

        def flag(one: PairChange) -> str | None:
            words = [one.status] * (one.status != "compared") + ["INCOMPLETE"] * (not one.complete)
            return ", ".join(words) or None

        changes = (
            *PAIR_COLUMNS,
            *total_columns("Before", lambda one: one.was and one.was.answer, missing="none"),
            *(amount_column(part.capitalize(), part) for part in PARTS),
            *total_columns("After", lambda one: one.now and one.now.answer, missing="none"),
            amount_column("Change", "change"),
            Column("", flag, tone="warning", name="flag", if_any=True),
        )
        warning = Column(
            "",
            lambda row: None if row["answer"].complete else "INCOMPLETE",
            tone="warning",
            name="flag",
            if_any=True,
        )

        def amounts(*keys: str) -> list[Column]:
            return [
                *(amount_column(key.capitalize(), key, lambda row: row["answer"]) for key in keys),
                warning,
            ]

        traded = [
            {**dict(one), "answer": one.answer}
            for one in self.changes
            if one.opened or one.closed or one.resized
        ]
        rows = [
            {"scenario": one.scenario, "portfolio": one.portfolio, "answer": one.answer, **dict(row)}
            for one in self.changes
            for row in one.top
        ]
        largest = {(one.scenario, one.portfolio) for one in self.largest.values()}
        positions = (
            *PAIR_COLUMNS,
            Column("Position", "position"),
            Column("Name", lambda row: row["name"] or None, if_any=True, minor=True),
            Column("Trade", "kind", tone="muted"),
            *amounts("before", *PARTS, "after"),
        )
        brief = [row for row in rows if (row["scenario"], row["portfolio"]) in largest]
        return {
            "changes": Table("", changes, self.changes),
            "trades": Table(
                "Of which positions", (*PAIR_COLUMNS, *amounts("opened", "closed", "resized")), traded
            ),
            "positions": Table("The positions that moved most", positions, rows, brief=brief),
        }

    def footnotes(self) -> list[str]:
        remarks = {f"{one.scenario} on {one.portfolio}": one.remark for one in self.changes if one.remark}
        return [f"{listing(pairs)}: {remark.rstrip('.')}." for remark, pairs in by_reason(remarks).items()]

    def to_json(self) -> dict[str, Any]:
        return {
            "from": str(self.start),
            "to": str(self.end),
            "numbers": list(self.numbers),
            "stale": list(self.stale),
            "changes": [one.to_json() for one in self.changes],
            "notes": self.footnotes(),
        }
