"""All that is known of a version, for exporters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from shockbook.governance.versions import VersionRecord
from shockbook.scenarios.version import Version

if TYPE_CHECKING:
    from shockbook.scenarios.checking import Check


@dataclass(frozen=True)
class Dossier:
    """The costly parts are worked out only for an exporter that asks."""

    version: Version
    log_id: str
    versions: tuple[VersionRecord, ...]
    _check: Callable[[], "Check"]

    @cached_property
    def check(self) -> "Check":
        return self._check()
