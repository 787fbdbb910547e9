"""Writing a version to a file through an exporter."""

from dataclasses import dataclass
from pathlib import Path

from shockbook.desk import Desk
from shockbook.errors import BadInput, listing
from shockbook.extension.component import Params
from shockbook.extension.exporter import Exporter
from shockbook.files.writing import replacing
from shockbook.governance.workflow import subject_state
from shockbook.scenarios.checking import check
from shockbook.scenarios.dossier import Dossier
from shockbook.scenarios.version import Version


@dataclass(frozen=True)
class Export:
    version: Version
    path: Path
    format: str
    notes: tuple[str, ...]
    """Whatever the format could not hold."""


def export(desk: Desk, version: Version, path: Path, format: str | None, params: Params) -> Export:
    context = version.prepare(desk.context)
    exporter = context.use(Exporter, format or _format_of(desk, path), params)
    dossier = Dossier(
        version,
        desk.ledger.store.log_id,
        subject_state(desk.view(), "scenario", version.id).versions,
        lambda: check(version, version.prepare(desk.context)),
    )
    data = exporter(dossier, context)
    if not isinstance(data, bytes):
        raise exporter.fault(f"returned {type(data).__name__} in place of bytes")
    with replacing(path) as draft:
        draft.write_bytes(data)
    return Export(version, path, exporter.component.name, tuple(context.notes))


def _format_of(desk: Desk, path: Path) -> str:
    exporters = [offer.component for offer in desk.registry.offers(Exporter.kind)]
    for exporter in exporters:
        if isinstance(exporter, Exporter) and path.suffix.lower() in exporter.suffixes:
            return exporter.name
    raise BadInput(f"Name the format of {path} with --format: {listing(one.name for one in exporters)}.")
