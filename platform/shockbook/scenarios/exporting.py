"""Writing a version to a file through an exporter."""

from dataclasses import dataclass, replace
from pathlib import Path

from shockbook.desk import Desk
from shockbook.errors import BadInput, listing
from shockbook.extension.component import Params
from shockbook.extension.exporter import Exporter
from shockbook.files.writing import replacing
from shockbook.library.entries import day_of
from shockbook.scenarios.dossier import Dossier
from shockbook.scenarios.stored import load_version
from shockbook.scenarios.version import Version


@dataclass(frozen=True)
class Export:
    version: Version
    path: Path
    format: str
    notes: tuple[str, ...]
    """Whatever the format could not hold, and any remark on the version's dates."""


def export(desk: Desk, version: Version, path: Path, format: str | None, params: Params) -> Export:
    # Held at one position, so that no part of a file can contradict another.
    on, desk = day_of(desk), replace(desk, position=desk.view().position, plugins=desk.registry)
    version = load_version(desk.ledger, desk.view(), version.id, version.number)
    context, dossier = version.prepare(desk.context), Dossier(desk, version, on)
    exporter = context.use(Exporter, format or _format_of(desk, path), params)
    if dossier.schedule and version.number == version.in_force:
        context.notes += dossier.schedule.remarks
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
