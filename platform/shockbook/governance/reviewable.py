"""What a scenario's version and a set's have in common."""

from typing import Any

from shockbook.governance.versions import VersionRecord


class Reviewable:
    """Where a version stands in the workflow. A preview has no record."""

    record: VersionRecord | None
    in_force: int | None

    @property
    def id(self) -> str:
        raise NotImplementedError

    @property
    def number(self) -> int:
        """0 for a preview."""
        return self.record.number if self.record else 0

    @property
    def status(self) -> str:
        return self.record.status if self.record else "preview"

    @property
    def digest(self) -> str:
        return self.record.digest if self.record else ""

    @property
    def title(self) -> str:
        return f"{self.id} version {self.number}" if self.record else self.id

    def identity(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "version": self.number or None,
            "status": self.status,
            "in_force": self.in_force,
            "digest": self.digest or None,
        }
