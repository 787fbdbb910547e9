"""The change between two runs, by taking the later one's inputs in, one at a time."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise, permutations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, PluginError, Refused, ShockbookError
from shockbook.governance.audit.compare import differences
from shockbook.governance.session import Session
from shockbook.market import Floats
from shockbook.model import Progress
from shockbook.monitoring.breaches import run_dates
from shockbook.monitoring.change_report import PARTS, Changes, PairChange, PositionChange
from shockbook.monitoring.events import RunRecorded
from shockbook.monitoring.mixed import RunInputs, mixed_context
from shockbook.monitoring.storage import run_day, run_event
from shockbook.monitoring.trend import require_names
from shockbook.scenarios.pnl.pricing import price_many

Taken = frozenset[str]
"""The parts whose inputs are the later run's."""


class _Priced(NamedTuple):
    total: float
    positions: Floats
    complete: bool


def changes_between(
    session: Session,
    start: date | None,
    end: date | None,
    scenario: str | None = None,
    portfolio: str | None = None,
    top: int = 10,
    progress: Progress | None = None,
) -> Changes:
    if top < 1:
        raise BadInput(f"`top` is how many positions to name, and must be at least 1, not {top}.")
    old, new = (RunInputs(session, event) for event in _two_runs(session, start, end))
    require_names([*old.event.results, *new.event.results], scenario, portfolio)
    pairs = [
        (id, name)
        for id, name in sorted(old.results | new.results)
        if scenario in (None, id) and portfolio in (None, name)
    ]
    found: list[PairChange] = []
    for name in sorted({name for _, name in pairs}):
        plain = [_unsplit(old, new, id, name) for id, other in pairs if other == name]
        found += [one for one in plain if one.status != "compared"]
        if compared := [one for one in plain if one.status == "compared"]:
            found += _Book(old, new, name).split(compared, top)
        if progress:
            progress(len(found), len(pairs))
    return Changes(
        start=old.event.as_of,
        end=new.event.as_of,
        numbers=(old.event.number, new.event.number),
        changes=tuple(sorted(found, key=lambda one: (one.portfolio, -abs(one.change or 0.0)))),
        stale=tuple(dict.fromkeys((*old.event.stale, *new.event.stale))),
    )


def _two_runs(session: Session, start: date | None, end: date | None) -> tuple[RunRecorded, RunRecorded]:
    ledger, view = session.ledger, session.view()
    later = run_day(ledger, view, end)
    assert later.as_of is not None
    start = start or max((day for day in run_dates(view) if day < later.as_of), default=later.as_of)
    if start > later.as_of:
        raise BadInput(f"{start} is after {later.as_of}. Compare from the earlier date.")
    if start == later.as_of and later.number == 1:
        raise BadInput(f"A change needs two runs, and {start} has one, with no earlier date to compare from.")
    earlier = run_day(ledger, view, start, later.number - 1 if start == later.as_of else None)
    return run_event(view, earlier), run_event(view, later)


def _unsplit(old: RunInputs, new: RunInputs, id: str, name: str) -> PairChange:
    was, now = old.results.get((id, name)), new.results.get((id, name))
    status, remark = "compared", ""
    if was is None or now is None:
        status, remark = (
            ("new", f"only in the run of {new.event.as_of}")
            if now
            else ("gone", f"only in the run of {old.event.as_of}")
        )
    elif was.total is None or now.total is None:
        days = dict.fromkeys(str(run.event.as_of) for run, one in ((old, was), (new, now)) if one.problem)
        status, remark = "not priced", f"not priced on {' or '.join(days)}. {now.problem or was.problem}"
    elif was.scale != now.scale or (was.currency and now.currency and was.currency != now.currency):
        status, remark = "not comparable", "in another currency or scale than before"
    return PairChange(scenario=id, portfolio=name, status=status, remark=remark, was=was, now=now)


class _Book:
    """One portfolio between two runs. Each mix of inputs is priced once, for all its scenarios."""

    def __init__(self, old: RunInputs, new: RunInputs, name: str) -> None:
        self.old, self.new, self.name = old, new, name
        self.priced: dict[tuple[str, Taken], _Priced | ShockbookError] = {}
        same = {
            "positions": old.event.books[name]["digest"] == new.event.books[name]["digest"],
            "market": old.market_key == new.market_key,
            "rules": old.rules_key == new.rules_key,
        }
        self.changed = {part for part, is_same in same.items() if not is_same}
        tables = [run.book(name).table for run in (old, new)]
        codes, self.keys = pd.factorize(pd.concat([table["position"] for table in tables]))
        self.codes = np.split(codes, [len(tables[0])])
        self.names = {
            key: text
            for table in tables
            if "name" in table
            for key, text in zip(table["position"].tolist(), table["name"].tolist(), strict=True)
        }
        self.kinds = self._kinds(tables)

    def _kinds(self, tables: Sequence[pd.DataFrame]) -> Any:
        held, marks = [], []
        shared = [column for column in tables[0] if column in tables[1]]
        for table, codes in zip(tables, self.codes, strict=True):
            mark = np.zeros(len(self.keys), np.uint64)
            np.add.at(mark, codes, pd.util.hash_pandas_object(table[shared], index=False).to_numpy())
            held.append(np.bincount(codes, minlength=len(self.keys)) > 0)
            marks.append(mark)
        return np.select([~held[0], ~held[1], marks[0] != marks[1]], ["opened", "closed", "resized"], "held")

    def _parts(self, id: str) -> tuple[str, ...]:
        """Those whose inputs differ. The others are exactly zero."""
        shocks = {"shocks"} if self.old.event.versions[id] != self.new.event.versions[id] else set()
        return tuple(part for part in PARTS if part in self.changed | shocks)

    def _price(self, wanted: Iterable[tuple[str, Taken]]) -> None:
        by_inputs: dict[Taken, list[tuple[str, Taken]]] = {}
        for key in dict.fromkeys(wanted):
            if key not in self.priced:
                by_inputs.setdefault(key[1] - {"shocks"}, []).append(key)
        for taken, keys in by_inputs.items():
            book, levels, rules = (
                self.new if part in taken else self.old for part in ("positions", "market", "rules")
            )
            context, codes = (
                mixed_context(self.name, book, levels, rules, self.old),
                self.codes["positions" in taken],
            )
            versions = [(self.new if "shocks" in mix else self.old).version(id) for id, mix in keys]
            for key, pnl in zip(keys, price_many(versions, self.name, context, fill=True), strict=True):
                if isinstance(pnl, BadInput | PluginError | Refused):
                    self.priced[key] = pnl
                elif isinstance(pnl, ShockbookError):
                    raise pnl
                else:
                    positions = np.bincount(codes, pnl.priced.pnl[pnl.row], len(self.keys)).astype(float)
                    self.priced[key] = _Priced(pnl.total, positions, pnl.complete)

    def split(self, pairs: Sequence[PairChange], top: int) -> list[PairChange]:
        self._price(key for one in pairs for key in _steps(one.scenario, self._parts(one.scenario)))
        return [self._split(one, top) for one in pairs]

    def _split(self, pair: PairChange, top: int) -> PairChange:
        id, parts = pair.scenario, self._parts(pair.scenario)
        for taken, total, run in ((Taken(), pair.before, self.old), (Taken(parts), pair.after, self.new)):
            again = self.priced[id, taken]
            if not isinstance(again, _Priced) or differences("total", total, again.total):
                why = "Run `shockbook audit replay`." if isinstance(again, _Priced) else again
                remark = (
                    f"not split, since the run of {run.event.as_of} does not come out the same here. {why}"
                )
                return pair.model_copy(update={"status": "not split", "remark": remark})
        # A new position may have had no price on the earlier day. Another order then serves, and says so.
        errors: list[ShockbookError] = []
        for order in permutations(parts):
            self._price(keys := _steps(id, order))
            found = [self.priced[key] for key in keys]
            steps = [one for one in found if isinstance(one, _Priced)]
            if len(steps) == len(found):
                remark = (
                    f"split in the order {', '.join(order)}, since the usual one fails. {errors[0]}"
                    if errors
                    else ""
                )
                return pair.model_copy(update={"remark": remark, **self._figures(pair, order, steps, top)})
            errors += [one for one in found if not isinstance(one, _Priced)]
        return pair.model_copy(update={"status": "not split", "remark": f"not split. {errors[0]}"})

    def _figures(
        self, pair: PairChange, order: Sequence[str], steps: Sequence[_Priced], top: int
    ) -> dict[str, Any]:
        assert pair.before is not None and pair.after is not None
        # The ends are the recorded totals, so that the parts add up to the recorded change.
        totals = [pair.before, *(one.total for one in steps[1:-1]), pair.after]
        amounts = dict.fromkeys(PARTS, 0.0) | dict(zip(order, np.diff(totals).tolist(), strict=False))
        moves = dict.fromkeys(PARTS, np.zeros(len(self.keys)))
        moves |= {
            part: now.positions - was.positions
            for part, (was, now) in zip(order, pairwise(steps), strict=True)
        }
        opened, closed = (
            float(moves["positions"][self.kinds == kind].sum()) for kind in ("opened", "closed")
        )
        resized = float(moves["positions"][np.isin(self.kinds, ["resized", "held"])].sum())
        size = np.abs(list(moves.values())).sum(axis=0)
        ranked = np.argsort(-size, kind="stable")
        shown = ranked[: min(top, int(np.count_nonzero(size)))]
        others = ranked[len(shown) :]

        def row(at: Any, position: str, **about: Any) -> PositionChange:
            columns = {"before": steps[0].positions, "after": steps[-1].positions, **moves}
            sums: dict[str, Any] = {key: float(one[at].sum()) + 0.0 for key, one in columns.items()}
            return PositionChange(
                position=position,
                **about,
                **sums,
            )

        rows = [
            row([at], self.keys[at], name=self.names.get(self.keys[at], ""), kind=str(self.kinds[at]))
            for at in shown
        ]
        rows += [row(others, f"{len(others):,} other{'s' * (len(others) > 1)}")] * bool(len(others) and rows)
        return {
            **amounts,
            "opened": opened + 0.0,
            "closed": closed + 0.0,
            "resized": resized + 0.0,
            "steps_complete": all(one.complete for one in steps),
            "top": tuple(rows),
        }


def _steps(id: str, order: Sequence[str]) -> list[tuple[str, Taken]]:
    return [(id, Taken(order[:count])) for count in range(len(order) + 1)]
