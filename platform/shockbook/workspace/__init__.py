"""The front door. Each group of commands is loaded when it is first used."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from shockbook.governance.keys import Keyring, Passphrase
from shockbook.governance.ledger import Ledger, Moment
from shockbook.governance.locations import default_location
from shockbook.governance.session import Session
from shockbook.workspace.arguments import explains_types, require
from shockbook_store.store import Store

if TYPE_CHECKING:
    from shockbook.components.registry import Registry
    from shockbook.workspace.admin import AdminApi
    from shockbook.workspace.analysis import AnalysisApi
    from shockbook.workspace.audit import AuditApi
    from shockbook.workspace.decisions import DecisionsApi
    from shockbook.workspace.design import DesignApi
    from shockbook.workspace.drivers import DriversApi
    from shockbook.workspace.external import ExternalApi
    from shockbook.workspace.library import LibraryApi
    from shockbook.workspace.market import MarketApi
    from shockbook.workspace.people import PeopleApi
    from shockbook.workspace.pnl import PnlApi
    from shockbook.workspace.recalibration import RecalibrationApi
    from shockbook.workspace.review import ReviewApi
    from shockbook.workspace.runs import RunsApi
    from shockbook.workspace.scenarios import ScenariosApi
    from shockbook.workspace.sets import SetsApi
    from shockbook.workspace.settings import SettingsApi


@explains_types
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
        self._session = Session(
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
        """Make a new workspace, in which `user` is admin and analyst and gets a key on this machine.

        Args:
            location: A path, or an empty database's `postgresql://` URL. The default is as for `Workspace`.
            user: The first member's name.
            keys: The folder to keep the private key in.
            passphrase: Protects that key.
            plugins: A registry to use in place of the installed plugins.
            demo: Marks it as a demo, in which the UI switches user on one key.

        Returns:
            The open workspace.

        Example:
            >>> with Workspace.create("team.db", user="alice") as new:
            ...     new.people.members()
            <list of 1: alice>
        """
        from shockbook.governance.members import create_workspace

        create_workspace(default_location(location), user, Keyring(keys), demo=demo, passphrase=passphrase)
        return cls(location, user=user, keys=keys, passphrase=passphrase, plugins=plugins)

    def acting_as(self, user: str) -> Self:
        """The same open workspace, with another member acting.

        Args:
            user: A member whose private key is on this machine.

        Returns:
            A workspace that shares this one's connection.

        Example:
            >>> workspace.acting_as("quant").user
            'quant'
        """
        require("user", user, str, type(None))
        return self._with(replace(self._session, user=user))

    def at(self, moment: Moment) -> Self:
        """The workspace as it stood earlier, which is read-only.

        Args:
            moment: A position in the log, or a time. A time with no zone is UTC, and a date means its end.

        Returns:
            A workspace whose every answer is of that moment.

        Example:
            >>> workspace.at(1).people.members()
            <list of 1: analyst>
        """
        return self._with(replace(self._session, position=self._session.ledger.position(moment)))

    def _with(self, session: Session) -> Self:
        other = object.__new__(type(self))
        other._session = session
        return other

    @property
    def location(self) -> str:
        """The path or URL, with no password."""
        return self._session.ledger.store.label

    @property
    def position(self) -> int:
        """The number of events. It grows whenever anyone changes anything, and is cheap to poll."""
        return self._session.position or self._session.ledger.head()

    @property
    def user(self) -> str:
        """The acting member's name. Raises if none is named and no single key here settles it."""
        return self._session.actor()

    @property
    def plugins(self) -> "Registry":
        return self._session.registry

    @property
    def people(self) -> "PeopleApi":
        from shockbook.workspace.people import PeopleApi

        return PeopleApi(self._session)

    @property
    def market(self) -> "MarketApi":
        from shockbook.workspace.market import MarketApi

        return MarketApi(self._session)

    @property
    def scenarios(self) -> "ScenariosApi":
        from shockbook.workspace.scenarios import ScenariosApi

        return ScenariosApi(self._session)

    @property
    def pnl(self) -> "PnlApi":
        from shockbook.workspace.pnl import PnlApi

        return PnlApi(self._session)

    @property
    def runs(self) -> "RunsApi":
        from shockbook.workspace.runs import RunsApi

        return RunsApi(self._session)

    @property
    def external(self) -> "ExternalApi":
        from shockbook.workspace.external import ExternalApi

        return ExternalApi(self._session)

    @property
    def audit(self) -> "AuditApi":
        from shockbook.workspace.audit import AuditApi

        return AuditApi(self._session)

    @property
    def analysis(self) -> "AnalysisApi":
        from shockbook.workspace.analysis import AnalysisApi

        return AnalysisApi(self._session)

    @property
    def design(self) -> "DesignApi":
        from shockbook.workspace.design import DesignApi

        return DesignApi(self._session)

    @property
    def drivers(self) -> "DriversApi":
        from shockbook.workspace.drivers import DriversApi

        return DriversApi(self._session)

    @property
    def decisions(self) -> "DecisionsApi":
        from shockbook.workspace.decisions import DecisionsApi

        return DecisionsApi(self._session)

    @property
    def sets(self) -> "SetsApi":
        from shockbook.workspace.sets import SetsApi

        return SetsApi(self._session)

    @property
    def library(self) -> "LibraryApi":
        from shockbook.workspace.library import LibraryApi

        return LibraryApi(self._session)

    @property
    def recalibration(self) -> "RecalibrationApi":
        from shockbook.workspace.recalibration import RecalibrationApi

        return RecalibrationApi(self._session)

    @property
    def review(self) -> "ReviewApi":
        from shockbook.workspace.review import ReviewApi

        return ReviewApi(self._session)

    @property
    def settings(self) -> "SettingsApi":
        from shockbook.workspace.settings import SettingsApi

        return SettingsApi(self._session)

    @property
    def admin(self) -> "AdminApi":
        from shockbook.workspace.admin import AdminApi

        return AdminApi(self._session)

    def __repr__(self) -> str:
        session = self._session
        acting, past = f", as {session.user}" * bool(session.user), ", in the past" * bool(session.position)
        return f"<Workspace {self.location}: {self.position:,} events{acting}{past}>"

    def close(self) -> None:
        """Close the connection, which `acting_as` and `at` share. Leaving a `with` block does the same.

        Example:
            >>> workspace.close()
        """
        self._session.ledger.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
