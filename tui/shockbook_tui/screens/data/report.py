"""An import's report, as the items of a `Sheet`."""

from collections.abc import Iterator, Sequence

from shockbook.display import words
from shockbook.errors import listing
from shockbook.inputs.report import Flaw, ImportReport
from shockbook_tui.screens.data.cells import in_full
from shockbook_tui.screens.data.questions import reworded
from shockbook_tui.widgets.sheet import Entry, Heading, Table
from shockbook_tui.widgets.text import Toned

_MOST = 40


def doubts(flaws: Sequence[Flaw], *, named: bool = True) -> Iterator[object]:
    for one in flaws[:_MOST]:
        yield Entry(Toned(f"! {one.date}", "warning"), f"{one.id}: " * named + one.message)
    yield from _rest(len(flaws))


def _rest(count: int) -> Iterator[object]:
    if count > _MOST:
        yield Toned(f"and {count - _MOST:,} more", "muted")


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
    yield from _not_taken(report)
    if report.flaws:
        yield Heading("Worth checking")
        yield from doubts(report.flaws)
    if report.revisions:
        yield Heading("The largest revisions")
        rows = [[one.id, one.date, in_full(one.was), in_full(one.now)] for one in report.revisions[:10]]
        yield Table(["Series", "Date", "Was", "Now"], rows, right=[2, 3])


def _not_taken(report: ImportReport) -> Iterator[object]:
    if report.skipped or report.left_out:
        yield Heading("Not taken")
    for one in report.skipped[:_MOST]:
        rows = f"Row {one.first}" if one.first == one.last else f"Rows {one.first} to {one.last}"
        yield Entry(rows, reworded(one.why) + (f": {one.text}" if one.text else ""))
    yield from _rest(len(report.skipped))
    reasons: dict[str, list[str]] = {}
    for what, why in report.left_out.items():
        reasons.setdefault(why, []).append(what)
    for why, names in reasons.items():
        yield Entry("Left out", f"{listing(names, _MOST)} ({reworded(why)})")
