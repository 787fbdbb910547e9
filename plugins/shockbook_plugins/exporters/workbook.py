"""Excel workbooks."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from io import BytesIO
from typing import Any

from shockbook.extension.context import Context
from shockbook.extension.exporter import Dossier, Exporter
from shockbook_plugins.exporters.rows import TableParams, shock_table

ROWS_PER_SHEET = 1_048_575
"""Excel's limit, less the header."""
_CHARACTERS_PER_CELL = 32_767
_WIDTHS = {"id": 24, "target": 24, "factor": 24, "field": 20, "source": 16, "scenario": 20, "status": 16}
_WIDE = ("override_reason", "rationale", "reason", "note", "content", "digest")


def to_xlsx(params: TableParams, dossier: Dossier, context: Context) -> bytes:
    """The shocks, with sheets for the scenario, its overrides, its unshocked factors and its reviews."""
    import xlsxwriter

    version, file = dossier.version, BytesIO()
    table = shock_table(version, params.only)
    with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
        # Dated by the version and not by the clock, so that exporting it again gives the same bytes.
        created = datetime.fromisoformat(dossier.versions[version.number - 1].saved.time)
        book.set_properties(
            {"title": version.title, "status": version.status, "comments": version.digest, "created": created}
        )
        for count, start in enumerate(range(0, max(len(table), 1), ROWS_PER_SHEET), 1):
            part = table.iloc[start : start + ROWS_PER_SHEET]
            rows = zip(*(part[name].tolist() for name in part.columns), strict=True)
            _sheet(book, "Shocks" if count == 1 else f"Shocks {count}", list(part.columns), rows, context)
        if len(table) > ROWS_PER_SHEET:
            context.note(f"A sheet holds {ROWS_PER_SHEET:,} rows, so the shocks go on over further sheets.")
        _sheet(book, "Scenario", ["field", "content"], _particulars(dossier), context)
        fields = ["target", "tier", "time", "computed", "value", "unit", "by", "rationale"]
        _sheet(
            book,
            "Overrides",
            fields,
            ([getattr(one, name) for name in fields] for one in version.overrides),
            context,
        )
        _sheet(book, "Unshocked", ["factor", "reason"], version.unshocked.items(), context)
        _sheet(book, "Record", ["event", "time", "who", "action", "stage", "note"], _record(dossier), context)
    return file.getvalue()


def _particulars(dossier: Dossier) -> Iterator[tuple[str, object]]:
    version, scenario = dossier.version, dossier.version.scenario
    yield from version.identity().items()
    yield from (("log", dossier.log_id), ("as_of", version.as_of))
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


def _sheet(
    book: Any, name: str, headers: list[str], rows: Iterable[Sequence[object]], context: Context
) -> None:
    """Each cell is written by its type, never through `write`, which makes formulas and links of text."""
    sheet, bold, plain = book.add_worksheet(name), book.add_format({"bold": True}), book.add_format()
    for column, header in enumerate(headers):
        sheet.set_column(column, column, 66 if header in _WIDE else _WIDTHS.get(header, 12))
        sheet.write_string(0, column, header, bold)
    row = 0
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            if isinstance(cell, int | float):
                sheet.write_number(row, column, cell)
            elif cell is not None and (text := str(cell)):
                if len(text) > _CHARACTERS_PER_CELL:
                    context.note(
                        f"Text in sheet {name} is cut to the {_CHARACTERS_PER_CELL:,} characters of a cell."
                    )
                    text = text[:_CHARACTERS_PER_CELL]
                if text.startswith("<r>") and text.endswith("</r>"):
                    # XlsxWriter would take this for its own markup and write it unescaped.
                    sheet.write_rich_string(row, column, text[:1], plain, text[1:])
                else:
                    sheet.write_string(row, column, text)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, row, len(headers) - 1)


XLSX = Exporter(name="xlsx", version="1", params=TableParams, run=to_xlsx, suffixes=(".xlsx",))
