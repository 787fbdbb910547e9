"""All that is known of a version, for exporters."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import NamedTuple

from shockbook.components.component import Choice
from shockbook.governance.log.event import Stamp
from shockbook.governance.log.view import open_event
from shockbook.governance.review_events import Finding, Submitted
from shockbook.governance.session import Session
from shockbook.governance.versions import VersionRecord, subject_state
from shockbook.inputs.pinned import open_context
from shockbook.market import Market
from shockbook.scenarios.checks import Check, check
from shockbook.scenarios.drivers.table import DriverTable, driver_table
from shockbook.scenarios.fills.versions import fill_table
from shockbook.scenarios.library.comments import Comment, comments_on
from shockbook.scenarios.library.events import Lineage, Origin
from shockbook.scenarios.library.names import library_name
from shockbook.scenarios.library.schedule import Schedule, schedule_of
from shockbook.scenarios.pinned import current_context, pinned_context
from shockbook.scenarios.pnl.events import PnlRecorded
from shockbook.scenarios.pnl.report import Pnl
from shockbook.scenarios.pnl.runs import price
from shockbook.scenarios.version import Version, portfolios_of
from shockbook.tables import Table


class Run(NamedTuple):
    """A recorded P&L run of the version."""

    total: float
    stamp: Stamp


class Dossier:
    """A saved version with its surroundings, all read at one position of the log and judged `on` one day.

    The costly parts are worked out only for an exporter that asks.
    """

    def __init__(self, session: Session, version: Version, on: date) -> None:
        self._session, self._view = session, session.view()
        self.version, self.on = version, on
        self.log_id, self.position = session.ledger.store.log_id, self._view.position
        self.versions: tuple[VersionRecord, ...] = subject_state(self._view, "scenario", version.id).versions

    @cached_property
    def head(self) -> str:
        """The hash of the event at `position`, which vouches for all that came before it."""
        with self._session.ledger.store.read() as reader:
            stored = reader.event(self.position)
        return stored.hash if stored else ""

    @cached_property
    def check(self) -> Check:
        """The checks, run now."""
        return check(self.version, current_context(self._session, self.version))

    @cached_property
    def submitted_findings(self) -> tuple[Finding, ...] | None:
        """What the checks found at submission, as reviewers saw it. None if it was never submitted."""
        reviews = self.versions[self.version.number - 1].reviews
        return self._view.event(Submitted, reviews[0].stamp.position).findings if reviews else None

    @cached_property
    def market(self) -> Market:
        """The inputs as they stood when the version was built."""
        return pinned_context(self._session, self.version).market

    @cached_property
    def drivers(self) -> DriverTable:
        """Each driver's rule and its shock, at the peak."""
        return driver_table(self.market, self.version, self.version.peak)

    @property
    def fills(self) -> Table:
        """The factors that the version filled, each with its shock at the peak and its evidence."""
        return fill_table(self.version, self.market, self.version.peak)

    @property
    def library_name(self) -> str:
        return library_name(self.version.id, self.version.scenario.to_json(), self.version.number)

    @property
    def origin(self) -> Origin | None:
        return self._view.get(Lineage, f"origin/{self.version.id}").origin

    @cached_property
    def schedule(self) -> Schedule | None:
        """None unless the version came into force."""
        return schedule_of(self._session, self.version.id, self.version.number, self.on)

    @cached_property
    def comments(self) -> list[Comment]:
        """On every version, oldest first."""
        return comments_on(self._session, "scenario", self.version.id)

    @property
    def portfolios(self) -> list[str]:
        """Those that the version targets or was built from or, with none, all."""
        return portfolios_of(self.version, open_context(self._session).market.portfolio_names())

    def pnl(self, portfolio: str, fill: bool | None = None) -> tuple[Pnl, Run | None]:
        """The P&L on the portfolio as it stands, with the last recorded run.

        It takes that run's engine and, unless `fill` is given, fills holes if that run did.
        """
        run, engine, filled = next(self._runs(portfolio), (None, None, False))
        fill = filled if fill is None else fill
        return price(self._session, self.version, portfolio, engine, fill=fill).advising(), run

    def _runs(self, portfolio: str) -> Iterator[tuple[Run, Choice, bool]]:
        """Newest first. Those on another day's levels do not compare with the page's P&L."""
        with self._session.ledger.store.read() as reader:
            stored = reader.stream(f"pnl/{self.version.id}/{portfolio}", up_to=self.position)
        for one in reversed(stored):
            event = open_event(self.log_id, one)
            if (
                isinstance(event, PnlRecorded)
                and event.version == self.version.number
                and not event.recipe.on
            ):
                used = next(part for part in event.recipe.components if part.kind == "engine")
                yield Run(event.total, Stamp.of(one)), Choice(name=used.name, params=used.params), event.fill
