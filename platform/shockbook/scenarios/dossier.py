"""All that is known of a version, for exporters."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from shockbook.extension.component import Choice
from shockbook.governance.review_events import Finding, Submitted
from shockbook.governance.versions import VersionRecord
from shockbook.governance.workflow import subject_state
from shockbook.log.event import Stamp
from shockbook.market import Market
from shockbook.scenarios.version import Version

if TYPE_CHECKING:
    from shockbook.desk import Desk
    from shockbook.library.comments import Comment
    from shockbook.library.events import Origin
    from shockbook.library.facet import Library
    from shockbook.library.schedule import Schedule
    from shockbook.pricing.report import Pnl
    from shockbook.propagation.listing import DriverTable
    from shockbook.scenarios.checking import Check


class Run(NamedTuple):
    """A recorded P&L run of the version."""

    total: float
    stamp: Stamp


class Dossier:
    """A saved version with its surroundings, all read at one position of the log and judged `on` one day.

    The costly parts are worked out only for an exporter that asks.
    """

    def __init__(self, desk: "Desk", version: Version, on: date) -> None:
        self._desk, self._view = desk, desk.view()
        self.version, self.on = version, on
        self.log_id, self.position = desk.ledger.store.log_id, self._view.position
        self.versions: tuple[VersionRecord, ...] = subject_state(self._view, "scenario", version.id).versions

    @cached_property
    def head(self) -> str:
        """The hash of the event at `position`, which vouches for all that came before it."""
        with self._desk.ledger.store.read() as reader:
            stored = reader.event(self.position)
        return stored.hash if stored else ""

    @cached_property
    def check(self) -> "Check":
        """The checks, run now."""
        from shockbook.scenarios.checking import check

        return check(self.version, self.version.prepare(self._desk.context))

    @cached_property
    def submitted_findings(self) -> tuple[Finding, ...] | None:
        """What the checks found at submission, as reviewers saw it. None if it was never submitted."""
        reviews = self.versions[self.version.number - 1].reviews
        return self._view.event(Submitted, reviews[0].stamp.position).findings if reviews else None

    @cached_property
    def market(self) -> Market:
        """The inputs as they stood when the version was built."""
        from shockbook.propagation.pinned import pinned_context

        return pinned_context(self._desk, self.version).market

    @cached_property
    def drivers(self) -> "DriverTable":
        """Each driver's rule and its shock, at the peak."""
        from shockbook.propagation.listing import driver_table

        return driver_table(self.market, self.version, self.version.peak)

    @property
    def library_name(self) -> str:
        return self._library.name(self.version.id, self.version.number)

    @property
    def origin(self) -> "Origin | None":
        return self._library.origin(self.version.id)

    @cached_property
    def schedule(self) -> "Schedule | None":
        """None unless the version came into force."""
        return self._library.schedule(self.version.id, self.version.number, on=self.on)

    @cached_property
    def comments(self) -> "list[Comment]":
        """On every version, oldest first."""
        return self._library.comments(self.version.id)

    @property
    def portfolios(self) -> list[str]:
        """Those that the version targets or was built from or, with none, all."""
        from shockbook.recalibration.comparing import portfolios_of

        return portfolios_of(self.version, self._desk.context().market.portfolio_names())

    def pnl(self, portfolio: str) -> "tuple[Pnl, Run | None]":
        """The P&L on the portfolio as it stands, with the last recorded run, whose engine it takes."""
        from shockbook.pricing.runs import Pricing

        run, engine = next(self._runs(portfolio), (None, None))
        return Pricing(self._desk).preview(self.version, portfolio, engine), run

    def _runs(self, portfolio: str) -> Iterator[tuple[Run, Choice]]:
        """Newest first."""
        from shockbook.log.view import open_event
        from shockbook.pricing.events import PnlRecorded

        with self._desk.ledger.store.read() as reader:
            stored = reader.stream(f"pnl/{self.version.id}/{portfolio}", up_to=self.position)
        for one in reversed(stored):
            event = open_event(self.log_id, one)
            if isinstance(event, PnlRecorded) and event.version == self.version.number:
                used = next(part for part in event.recipe.components if part.kind == "engine")
                yield Run(event.total, Stamp.of(one)), Choice(name=used.name, params=used.params)

    @property
    def _library(self) -> "Library":
        from shockbook.library.facet import Library

        return Library(self._desk)
