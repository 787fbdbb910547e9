"""An import's report, as the items of a `Sheet`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from shockbook.display import words
from shockbook.errors import listing
from shockbook.inputs.report import FLAW_COLUMNS, Flaw, ImportReport
from shockbook.tables import Table
from shockbook_tui.screens.data.questions import reworded
from shockbook_tui.widgets.sheet import Entry
from shockbook_tui.widgets.text import Toned


def doubts(flaws: Sequence[Flaw]) -> Table:
    """Of one series."""
    return Table("", FLAW_COLUMNS[1:], flaws, header=False)


def summary(report: ImportReport) -> Iterator[object]:
    facts = [f"{words(name)} {value}" for name, value in report.reading.items() if value != "text"]
    yield Entry("Read as", "; ".join([f"format {report.format}", *facts]))
    yield Entry("Rows", f"{report.rows:,}")
    if series := report.series:
        first, last = min(one.first for one in series), max(one.last for one in series)
        new, revised = sum(one.new for one in series), sum(one.revised for one in series)
        yield Entry("Series", f"{len(series):,}, from {first} to {last}")
        yield Entry("Levels", Toned(f"{new:,} new, {revised:,} revised", "warning" if revised else "plain"))
    if report.proposed:
        named = (
            f"{one.id} ({one.definition['asset_class']}, {one.definition['unit']})" for one in report.proposed
        )
        yield Entry("Defines" if report.defined else "Lacks", Toned(listing(named, 6), "warning"))
    for note in report.notes:
        yield Entry("Note", reworded(note))
    tables = report.tables()
    skipped = [(what, reworded(why), text) for what, why, text in tables["not_taken"].rows]
    yield replace(tables["not_taken"], rows=skipped, header=False)
    yield from (replace(tables["flaws"], header=False), tables["revisions"])
