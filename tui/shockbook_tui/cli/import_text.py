"""An import's report, and tables of inputs, as text."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from shockbook.display import words
from shockbook.errors import listing
from shockbook_tui.cli.output import heading, notes, say, table

if TYPE_CHECKING:
    import pandas as pd

    from shockbook.inputs.report import Flaw, ImportReport

_MOST = 40


def records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    """Rows for JSON, with null for a missing number."""
    return list(frame.astype(object).where(frame.notna(), None).to_dict("records"))


def show_rows(rows: Sequence[Mapping[str, Any]], most: int | None = None) -> None:
    """Numbers are shown in full, since this is where they are checked against a file. Empty columns go."""
    shown = rows[:most]
    keys = dict.fromkeys(key for row in shown for key in row)
    columns = [key for key in keys if any(row.get(key) not in (None, "") for row in shown)]
    numeric = [key for key in columns if any(isinstance(row.get(key), int | float) for row in shown)]
    cells = ([_full(row.get(key)) for key in columns] for row in shown)
    if shown:
        table(columns, cells, right=numeric)
    if len(rows) > len(shown):
        say(f"and {len(rows) - len(shown):,} more; --json has them all.")


def _full(value: object) -> object:
    return f"{value:.12g}" if isinstance(value, float) else value


def show_flaws(flaws: Sequence["Flaw"], most: int | None = _MOST) -> None:
    if flaws:
        heading("Worth checking")
        show_rows([{"id": one.id, "date": one.date, "what": one.message} for one in flaws], most)


def show_proposals(report: "ImportReport", most: int = _MOST) -> None:
    heading("New definitions" if report.defined else "Proposed definitions (--define accepts, --amend edits)")
    hidden = ("name", "aliases")
    rows = [
        {"id": one.id, **{k: v for k, v in one.definition.items() if k not in hidden}}
        for one in report.proposed
    ]
    columns = dict.fromkeys(key for row in rows for key in row)
    show_rows(
        [{**columns, **row, "why": one.why} for row, one in zip(rows, report.proposed, strict=True)], most
    )


def show_import(report: "ImportReport", *, dry_run: bool) -> None:
    outcome = (
        "a dry run, so nothing was recorded"
        if dry_run
        else "imported"
        if report.recorded
        else "nothing has changed"
    )
    say(
        f"Read {report.rows:,} rows of {report.what.replace('/', ' ')} from {report.file}: {outcome}.",
        bold=True,
    )
    facts = [f"{words(name)} {value}" for name, value in report.reading.items() if value != "text"]
    say("; ".join([f"Format {report.format}", *facts]) + ".")
    for one in report.skipped[:_MOST]:
        rows = f"row {one.first}" if one.first == one.last else f"rows {one.first} to {one.last}"
        say(f"Skipped {rows} ({one.why})" + (f": {one.text}" if one.text else "."))
    if len(report.skipped) > _MOST:
        say(f"Skipped rows in {len(report.skipped) - _MOST:,} more places; --json has them all.")
    reasons: dict[str, list[str]] = {}
    for what, why in report.left_out.items():
        reasons.setdefault(why, []).append(what)
    for why, names in reasons.items():
        say(f"Left out ({why}): {listing(names, _MOST)}.")
    notes(report.notes)
    if dry_run and report.preview:
        heading("First rows, as read")
        show_rows(report.preview)
    if report.series:
        heading("Series")
        show_rows(
            [
                one.model_dump() | {"column": "" if one.column == one.id else one.column}
                for one in report.series
            ],
            _MOST,
        )
    if report.revisions:
        count = sum(one.revised for one in report.series)
        heading(f"Revised: {count:,}" + (", of which the largest are" if count > 10 else ""))
        show_rows([one.model_dump() for one in report.revisions[:10]])
    show_flaws(report.flaws)
    if report.proposed and (dry_run or report.defined):
        show_proposals(report)
    elif report.proposed:
        say(
            f"--define would add the {len(report.proposed):,} factors that are missing; --dry-run shows them."
        )
