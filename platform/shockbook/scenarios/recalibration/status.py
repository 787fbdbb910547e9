"""Every trigger, for every scenario in force (the Methodology, section 7.1)."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.components.context import Context
from shockbook.components.pricer import Pricer
from shockbook.errors import BadInput, ShockbookError, listing
from shockbook.governance.session import Session
from shockbook.governance.versions import subject_state
from shockbook.inputs.events import Dataset
from shockbook.inputs.pinned import context_at, open_context
from shockbook.market import Market, Portfolio
from shockbook.model import Progress, Record
from shockbook.risk.materiality import profile_of
from shockbook.scenarios.library.entries import entries
from shockbook.scenarios.recalibration.due import ACTIONS, DUE_COLUMNS, Due, Trigger, Triggers, due_by_date
from shockbook.scenarios.recalibration.regimes import Comovement, Regimes, Volatility
from shockbook.scenarios.storage import load_version
from shockbook.scenarios.version import Version, portfolios_of
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    SIGNED_SCORE,
    SIZE,
)


class DueReport(Result, Record):
    on: date
    """The day that dates are judged on."""
    market_date: date | None
    """The last day of history that was read."""
    scenarios: int
    """How many are in force."""
    due: tuple[Due, ...]
    volatilities: tuple[Volatility, ...]
    correlations: tuple[Comovement, ...]
    cautions: tuple[str, ...]
    triggers: Triggers
    notes: tuple[str, ...]

    def headline(self) -> str:
        due = len({one.id for one in self.due})
        return f"Due on {self.on}: {due:,} of {display.count(self.scenarios, 'scenario')} in force"

    def tables(self) -> dict[str, Table]:
        windows = {f"{self.triggers.short_window} days": "short", f"{self.triggers.long_window} days": "long"}
        triggers = [one for one in ACTIONS if any(due.trigger == one for due in self.due)]
        actions = [f"{display.words(one).capitalize()}: {ACTIONS[one]}" for one in triggers]
        sizes = (Column("Benchmark", "factor"), *(Column(*one, SIZE) for one in windows.items()))
        correlations = (
            Column("Pair", lambda row: " with ".join(row.factors)),
            *(Column(*one, SIGNED_SCORE) for one in (*windows.items(), ("Stress", "stress"))),
            Column(
                "",
                lambda row: ["broken down"] * row.broken + ["near stress"] * row.near_stress,
                tone="warning",
                name="flags",
            ),
        )
        return {
            "due": Table("", DUE_COLUMNS, self.due, notes=actions),
            "volatilities": Table(f"Yearly volatility, to {self.market_date}", sizes, self.volatilities),
            "correlations": Table("Correlations", correlations, self.correlations),
        }

    def footnotes(self) -> list[str]:
        return [*self.cautions, *self.notes]


def status(session: Session, on: date, progress: Progress | None) -> DueReport:
    rows = [entry for entry in entries(session, on) if entry.in_force]
    last = open_context(session).market.history.last_date
    watch = _Watch(session, min(on, last or on))
    due = list(due_by_date(rows, watch.triggers))
    for done, entry in enumerate(rows):
        if progress:
            progress(done, len(rows))
        found = watch.reasons(entry.id)
        due += [Due(id=entry.id, version=entry.in_force or 0, trigger=one, reason=why) for one, why in found]
    day, short, order = watch.context.as_of, watch.triggers.short_window, list(ACTIONS)
    volatilities, pairs = watch.regimes.volatilities(day), watch.regimes.comovements(day).values()
    if last and last < on:
        watch.context.note(f"The history ends on {last}, so nothing is known of the market since.")
    factors = watch.context.market.factors
    if unwatched := sorted(set(factors["asset_class"]) - set(factors.loc[list(volatilities), "asset_class"])):
        watch.context.note(f"Not watched, with no benchmark that has enough history: {listing(unwatched)}.")
    return DueReport(
        on=on,
        market_date=last and day,
        scenarios=len(rows),
        due=tuple(sorted(due, key=lambda one: (one.id, order.index(one.trigger)))),
        volatilities=tuple(volatilities.values()),
        correlations=tuple(pairs),
        cautions=tuple(
            f"The {short}-day correlation of {' with '.join(one.factors)} is {one.short:+.2f}, "
            f"near or past the stress matrix's {one.stress:+.2f}."
            for one in pairs
            if one.near_stress
        ),
        triggers=watch.triggers,
        notes=tuple(watch.context.notes),
    )


class _Watch:
    """Scenarios share dates and inputs, so each comparison is made once."""

    def __init__(self, session: Session, day: date) -> None:
        self._session, self._view, self.context = session, session.view(), open_context(session, day)
        self.triggers = self.context.market.settings(Triggers)
        self.regimes = Regimes(self.context, self.triggers)
        self._signals = cache(lambda since: list(self.regimes.signals(since)))
        self._added: dict[tuple[str, ...], pd.Index] = {}
        self._turnovers: dict[tuple[str, str], float] = {}

    def reasons(self, id: str) -> Iterator[tuple[Trigger, str]]:
        """Factors and positions are compared with what people approved: no automatic change clears them."""
        version = load_version(self._session.ledger, self._view, id, "approved")
        signed = subject_state(self._view, "scenario", id).last_approved
        assert signed is not None
        yield from self._market(version)
        added = self._added_since(signed.saved.position)
        if len(added := added[~added.isin(version.shocks.ids)]):
            yield "new_factor", f"Defined since version {signed.number}, and not shocked: {listing(added)}."
        names = portfolios_of(version, self.context.market.portfolio_names())
        shares = {name: self._turnover(name, signed.reviews[-1].stamp.position) for name in names}
        if changed := [
            f"{name} by {display.percent(share, 0)}" if math.isfinite(share) else f"{name} is new"
            for name, share in shares.items()
            if share > self.triggers.position_change + 1e-9
        ]:
            yield "positions", f"Changed since people approved version {signed.number}: {listing(changed)}."

    def _market(self, version: Version) -> Iterator[tuple[Trigger, str]]:
        """A benchmark speaks for the scenarios that shock its asset class."""
        if version.as_of is None:
            return
        classes, triggers = self.context.market.factors["asset_class"], self.triggers
        shocked, found = set(classes.reindex(version.factor_shocks.ids)), defaultdict(list)
        for trigger, ids, text in self._signals(version.as_of):
            if shocked.issuperset(classes[list(ids)]):
                found[trigger].append(text)
        leads = {
            "volatility": f"{triggers.short_window}-day volatility, against {version.as_of}",
            "correlation": f"Correlation over {triggers.short_window} against {triggers.long_window} days",
            "market_move": f"{triggers.move_days}-day moves since {version.as_of}",
        }
        for trigger, texts in found.items():
            yield trigger, f"{leads[trigger]}: {listing(texts, 4)}."

    def _market_at(self, position: int) -> Market:
        ledger = self._session.ledger
        return context_at(ledger, ledger.view_at(position), self._session.registry).market

    def _digest_at(self, position: int, stream: str) -> str:
        return self._session.ledger.view_at(position).get(Dataset, stream).digest

    def _added_since(self, position: int) -> pd.Index:
        key = tuple(self._digest_at(position, stream) for stream in ("factors", "drivers"))
        if key not in self._added:
            before = self._market_at(position).definitions.index
            self._added[key] = self.context.market.definitions.index.difference(before, sort=False)
        return self._added[key]

    def _turnover(self, name: str, position: int) -> float:
        was, now = (self._digest_at(at, f"portfolio/{name}") for at in (position, self._view.position))
        if was == now or not was:
            return 0.0 if was == now else math.inf
        if (name, was) not in self._turnovers:
            old, new = self._market_at(position).portfolio(name), self.context.market.portfolio(name)
            try:
                self._turnovers[name, was] = turnover(old, new, self.context)
            except ShockbookError as error:
                self._turnovers[name, was] = 0.0
                self.context.note(f"{name} has changed, but by how much cannot be measured. {error}")
        return self._turnovers[name, was]


def turnover(old: Portfolio, new: Portfolio, context: Context) -> float:
    """sum |new - old| / sum |old|, over the terms delta_i m_i and gamma_ij m_i m_j / 2.

    m is a standard move, which puts every exposure in money. Both sides take the same m, so only positions
    count, and a switch from one exposure to another counts though the total stays the same.
    """
    was, now = _terms(old, context), _terms(new, context)
    change, base = float(now.sub(was, fill_value=0).abs().sum()), float(was.abs().sum())
    return change / base if base else np.inf if change else 0.0


def _terms(portfolio: Portfolio, context: Context) -> pd.Series:
    profile = profile_of(Pricer(context, portfolio, None, None), context)
    if profile.unknown:
        raise BadInput(f"It holds {listing(profile.unknown)}, which the workspace does not define.")
    ids, moves = np.array(profile.form.ids, dtype=object), np.nan_to_num(profile.moves)
    gamma = profile.form.gamma.tocoo()
    first, second = [*ids, *ids[gamma.row]], [*[""] * len(ids), *ids[gamma.col]]
    money = np.concatenate([profile.form.delta * moves, gamma.data * moves[gamma.row] * moves[gamma.col] / 2])
    return pd.Series(money).groupby([np.array(first, dtype=object), np.array(second, dtype=object)]).sum()
