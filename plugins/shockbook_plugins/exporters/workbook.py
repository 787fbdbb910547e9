"""Excel workbooks."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from operator import attrgetter

from shockbook.extension.context import Context
from shockbook.extension.exporter import Dossier, Exporter
from shockbook.tables import Column, Table, workbook
from shockbook_plugins.exporters.rows import TableParams, shock_table


def to_xlsx(params: TableParams, dossier: Dossier, context: Context) -> bytes:
    """The shocks, with sheets for the scenario, its overrides, its unshocked factors and its reviews."""
    version, table = dossier.version, shock_table(dossier.version, params.only)
    fields = ["target", "tier", "time", "computed", "value", "unit", "by", "rationale"]
    sheets = {
        "Shocks": _sheet(table.columns, zip(*(table[name].tolist() for name in table), strict=True)),
        "Scenario": _sheet(["field", "content"], _particulars(dossier)),
        "Overrides": _sheet(fields, map(attrgetter(*fields), version.overrides)),
        "Unshocked": _sheet(["factor", "reason"], version.unshocked.items()),
        "Record": _sheet(["event", "time", "who", "action", "stage", "note"], _record(dossier)),
    }
    # Dated by the version and not by the clock, so that exporting it again gives the same bytes.
    created = datetime.fromisoformat(dossier.versions[version.number - 1].saved.time)
    about = {"title": version.title, "status": version.status, "comments": version.digest, "created": created}
    return workbook(sheets, context.note, about)


def _sheet(headers: Iterable[str], rows: Iterable[Sequence[object]]) -> Table:
    return Table("", [Column(header, at) for at, header in enumerate(headers)], list(rows))


def _particulars(dossier: Dossier) -> Iterator[tuple[str, object]]:
    version, scenario = dossier.version, dossier.version.scenario
    yield from version.identity().items()
    yield from (("log", dossier.log_id), ("as_of", version.as_of and str(version.as_of)))
    yield from scenario.model_dump(include={"name", "severity", "horizon", "generator"}).items()
    yield from scenario.narrative.model_dump(exclude_defaults=True, exclude={"macro_assumptions"}).items()
    yield from ((f"assumption: {key}", text) for key, text in scenario.narrative.macro_assumptions.items())
    yield from ((f"theme: {key}", text) for key, text in scenario.themes.items())
    if version.shocks.steps:
        yield "peak", version.shocks.steps[version.peak].time
    yield from (("note", note) for note in version.notes)


def _record(dossier: Dossier) -> Iterator[tuple[object, ...]]:
    if record := dossier.version.record:
        yield record.saved.position, record.saved.time, record.saved.actor, "saved", "", record.note
        for one in record.reviews:
            yield one.stamp.position, one.stamp.time, one.stamp.actor, one.action, one.stage, one.note


XLSX = Exporter(name="xlsx", version="1", params=TableParams, run=to_xlsx, suffixes=(".xlsx",))
