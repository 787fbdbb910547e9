"""What the properties of a workspace have in common."""

from datetime import date
from typing import TYPE_CHECKING

from shockbook.governance.session import Session

if TYPE_CHECKING:
    from shockbook.components.context import Context


class Api:
    """One group of a workspace's methods, such as `workspace.scenarios`."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def _context(self, as_of: date | None = None, horizon: str | None = None) -> "Context":
        from shockbook.inputs.pinned import open_context

        return open_context(self._session, as_of, horizon)
