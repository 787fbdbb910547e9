"""Writing a version to a file through an exporter."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shockbook.components.component import Component
from shockbook.components.context import Context
from shockbook.errors import BadInput, listing
from shockbook.files.output import replacing
from shockbook.governance.session import Session
from shockbook.model import Params
from shockbook.scenarios.dossier import Dossier
from shockbook.scenarios.library.schedule import day_of
from shockbook.scenarios.pinned import current_context
from shockbook.scenarios.storage import load_version
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Result,
)


@dataclass(frozen=True)
class Export(Result):
    version: Version
    path: Path
    format: str
    notes: tuple[str, ...]
    """Whatever the format could not hold, and any remark on the version's dates."""

    def headline(self) -> str:
        return f"Wrote {self.path} from {self.version.status_line}."

    def to_json(self) -> dict[str, Any]:
        return {**self.version.identity(), "file": str(self.path), "format": self.format, "notes": self.notes}


def export(session: Session, version: Version, path: Path, format: str | None, params: Params) -> Export:
    on, session = day_of(session), session.frozen()
    version = load_version(session.ledger, session.view(), version.id, version.number)
    context, dossier = current_context(session, version), Dossier(session, version, on)
    exporter = context.use(Exporter, format or _format_of(session, path), params)
    if dossier.schedule and version.number == version.in_force:
        context.notes += dossier.schedule.remarks
    data = exporter(dossier, context)
    if not isinstance(data, bytes):
        raise exporter.fault(f"returned {type(data).__name__} in place of bytes")
    with replacing(path) as draft:
        draft.write_bytes(data)
    return Export(version, path, exporter.component.name, tuple(context.notes))


def _format_of(session: Session, path: Path) -> str:
    exporters = [offer.component for offer in session.registry.offers(Exporter.kind)]
    for exporter in exporters:
        if isinstance(exporter, Exporter) and path.suffix.lower() in exporter.suffixes:
            return exporter.name
    raise BadInput(f"Name the format of {path} with --format: {listing(one.name for one in exporters)}.")


@dataclass(frozen=True, kw_only=True)
class Exporter(Component):
    """`run` returns the file's bytes, and lists with `Context.note` whatever the format cannot hold."""

    kind = "exporter"

    run: Callable[[Any, Dossier, Context], bytes]
    suffixes: tuple[str, ...] = ()
    """File endings that choose this exporter when no format is named."""
