"""The front door. Each group of commands is loaded when it is first used."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from shockbook.desk import Desk
from shockbook.governance.keys import Keyring, Passphrase
from shockbook.log.ledger import Ledger, Moment
from shockbook_store.store import Store

if TYPE_CHECKING:
    from shockbook.admin.facet import Admin
    from shockbook.analysis.facet import Analysis
    from shockbook.audit.facet import Audit
    from shockbook.decisions.facet import Decisions
    from shockbook.design.facet import Design
    from shockbook.extension.registry import Registry
    from shockbook.external.facet import External
    from shockbook.governance.people import People
    from shockbook.inputs.importing import Inputs
    from shockbook.inputs.settings import FirmSettings
    from shockbook.library.facet import Library
    from shockbook.pricing.runs import Pricing
    from shockbook.propagation.facet import Drivers
    from shockbook.recalibration.facet import Recalibration
    from shockbook.review.facet import Reviews
    from shockbook.scenarios.facet import Scenarios
    from shockbook.sets.facet import Sets


def default_location(given: str | Path | None = None) -> str:
    return str(given or os.environ.get("SHOCKBOOK_WORKSPACE") or "shockbook.db")


class Workspace:
    """One team's log, with all that derives from it. It may be shared between threads.

    `location` is a path or a `postgresql://` URL (default: SHOCKBOOK_WORKSPACE, or `./shockbook.db`).
    `user` is who acts (default: SHOCKBOOK_USER, or the only member whose key is here), and `keys` is the
    folder of private keys (default: SHOCKBOOK_KEYS, or the user's configuration folder).
    `passphrase` unlocks a protected key: the text, or a function of the member's name. Reading needs no key.
    """

    def __init__(
        self,
        location: str | Path | None = None,
        *,
        user: str | None = None,
        keys: str | Path | None = None,
        passphrase: Passphrase | None = None,
        plugins: "Registry | None" = None,
    ) -> None:
        ledger = Ledger(Store(default_location(location)))
        self._desk = Desk(
            ledger, user or os.environ.get("SHOCKBOOK_USER") or None, Keyring(keys, passphrase), plugins
        )

    @classmethod
    def create(
        cls,
        location: str | Path | None = None,
        *,
        user: str,
        keys: str | Path | None = None,
        passphrase: str | None = None,
        plugins: "Registry | None" = None,
        demo: bool = False,
    ) -> Self:
        """A new workspace, in which `user` is admin and analyst."""
        from shockbook.governance.people import found

        found(default_location(location), user, Keyring(keys), demo=demo, passphrase=passphrase)
        return cls(location, user=user, keys=keys, passphrase=passphrase, plugins=plugins)

    def acting_as(self, user: str) -> Self:
        """The same open workspace, with another member acting."""
        return self._with(replace(self._desk, user=user))

    def at(self, moment: Moment) -> Self:
        """The workspace as it stood at a position or a time. It is read-only."""
        return self._with(replace(self._desk, position=self._desk.ledger.position(moment)))

    def _with(self, desk: Desk) -> Self:
        other = object.__new__(type(self))
        other._desk = desk
        return other

    @property
    def location(self) -> str:
        """The path or URL, with no password."""
        return self._desk.ledger.store.label

    @property
    def position(self) -> int:
        """The number of events. It grows whenever anyone changes anything, and is cheap to poll."""
        return self._desk.position or self._desk.ledger.head()

    @property
    def user(self) -> str:
        """The acting member's name. Raises if none is named and no single key here settles it."""
        return self._desk.actor()

    @property
    def plugins(self) -> "Registry":
        return self._desk.registry

    @property
    def people(self) -> "People":
        from shockbook.governance.people import People

        return People(self._desk)

    @property
    def market(self) -> "Inputs":
        from shockbook.inputs.importing import Inputs

        return Inputs(self._desk)

    @property
    def scenarios(self) -> "Scenarios":
        from shockbook.scenarios.facet import Scenarios

        return Scenarios(self._desk)

    @property
    def pnl(self) -> "Pricing":
        from shockbook.pricing.runs import Pricing

        return Pricing(self._desk)

    @property
    def external(self) -> "External":
        from shockbook.external.facet import External

        return External(self._desk)

    @property
    def audit(self) -> "Audit":
        from shockbook.audit.facet import Audit

        return Audit(self._desk)

    @property
    def analysis(self) -> "Analysis":
        from shockbook.analysis.facet import Analysis

        return Analysis(self._desk)

    @property
    def design(self) -> "Design":
        from shockbook.design.facet import Design

        return Design(self._desk)

    @property
    def drivers(self) -> "Drivers":
        from shockbook.propagation.facet import Drivers

        return Drivers(self._desk)

    @property
    def decisions(self) -> "Decisions":
        from shockbook.decisions.facet import Decisions

        return Decisions(self._desk)

    @property
    def sets(self) -> "Sets":
        from shockbook.sets.facet import Sets

        return Sets(self._desk)

    @property
    def library(self) -> "Library":
        from shockbook.library.facet import Library

        return Library(self._desk)

    @property
    def recalibration(self) -> "Recalibration":
        from shockbook.recalibration.facet import Recalibration

        return Recalibration(self._desk)

    @property
    def review(self) -> "Reviews":
        from shockbook.review.facet import Reviews

        return Reviews(self._desk)

    @property
    def settings(self) -> "FirmSettings":
        from shockbook.inputs.settings import FirmSettings

        return FirmSettings(self._desk)

    @property
    def admin(self) -> "Admin":
        from shockbook.admin.facet import Admin

        return Admin(self._desk)

    def close(self) -> None:
        self._desk.ledger.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
