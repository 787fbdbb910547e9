"""Telling a stress test's files apart by their content, and importing them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from shockbook import display
from shockbook.analysis.stress.scenarios import WITNESSES
from shockbook.components.component import Bound
from shockbook.components.reader import Reader
from shockbook.components.registry import Registry
from shockbook.errors import BadInput, PluginError, by_reason, listing
from shockbook.files.options import ReadOptions
from shockbook.files.source import InputFile
from shockbook.inputs.columns import REFERENCES
from shockbook.inputs.formats import OWN
from shockbook.inputs.report import ImportReport
from shockbook.market.standard import definition_of, signed_id, standard_ids
from shockbook.model import Params
from shockbook.workspace import Workspace

_ABOUT_SERIES = {"date_order", "date_column", "duplicates", "values", "quoted", "names", "skip_unknown"}
_OWN_LAYOUTS = (
    ("portfolio", {"factor", "delta"}),
    ("portfolio", {"position", "instrument"}),
    ("drivers", {"id", "asset_class", "unit", "method"}),
    ("factors", {"id", "asset_class", "unit"}),
)
_KINDS = ("factors", "drivers", "history", "portfolio")
_WANTED = (
    "Give one portfolio (holdings, Form N-PORT, sensitivities or positions), and any history or factors."
)


class Request(NamedTuple):
    files: tuple[Path, ...]
    options: ReadOptions
    format: str | None
    params: Params
    arguments: Mapping[str, Any]
    """More of `import_portfolio`'s."""


class Imported(NamedTuple):
    portfolio: str
    notes: tuple[str, ...]
    digests: tuple[str, ...]


def import_all(workspace: Workspace, request: Request) -> Imported:
    """The portfolio comes last, so that its reader can use the rest."""
    given, market = request.options.model_dump(exclude_defaults=True), workspace.market
    of_series = ReadOptions(**{key: value for key, value in given.items() if key in _ABOUT_SERIES})
    of_book = ReadOptions(
        **{key: value for key, value in given.items() if key not in _ABOUT_SERIES - {"names", "date_order"}}
    )
    book, format, others = _sorted(request, of_book, workspace.plugins)
    reports, notes = [], []
    for kind, path in others:
        with _options_are_not_for(path, kind):
            if kind == "factors":
                reports.append(market.import_factors(path))
            elif kind == "drivers":
                _define_standard(workspace, _ids_in(InputFile(path)))
                reports.append(market.import_drivers(path, define=True))
            else:
                reports.append(_import_history(workspace, path, of_series, InputFile(book, of_book)))
        notes += _of_other(reports[-1], workspace)
    if format == OWN:
        _define_standard(workspace, _ids_in(InputFile(book, of_book)), of_book.names)
    name = re.sub(r"[^A-Za-z0-9]+", "-", book.stem).strip("-").lower()[:40].rstrip("-") or "portfolio"
    try:
        report = market.import_portfolio(
            book,
            name,
            options=of_book,
            format=format,
            params=request.params,
            define=True,
            **request.arguments,
        )
    except BadInput as error:
        advice = "Use the ids of standard series, or give a factor file that defines them"
        error.args = (str(error).replace("Define them first", advice),)
        raise
    _define_standard(workspace, WITNESSES)
    left_out = (f"Left out ({why}): {listing(what, 3)}." for why, what in by_reason(report.left_out).items())
    digests = tuple(one.sha256 for one in (*reports, report))
    return Imported(name, (*report.notes, *left_out, *notes), digests)


def _import_history(workspace: Workspace, path: Path, options: ReadOptions, book: InputFile) -> ImportReport:
    """A download of one ticker's prices says whose they are only in its name."""
    try:
        return workspace.market.import_history(path, options=options, define=True)
    except BadInput as error:
        if "Name it with --factor." not in str(error):
            raise
        problem = str(error).partition(" Name it with")[0]
    grids = [book.grid(sheet) for sheet in book.sheets or [""]]
    cells = {cell.strip() for grid in grids for row in grid.rows(0, len(grid)) for cell in row}
    held = {re.sub(r"\W", "_", cell) for cell in cells if cell.isupper()}
    words = re.findall(r"[A-Z0-9]+", path.stem.upper())
    # The longest start of the name, as of BRK-B (1).csv or nvda_us_d.csv.
    starts = ("_".join(words[:count]) for count in range(len(words), 0, -1))
    if factor := next((one for one in starts if one in held), signed_id(path.stem) and path.stem.upper()):
        return workspace.market.import_history(path, factor=factor, options=options, define=True)
    raise BadInput(
        f"{problem} Name the file after a ticker that {book.name} holds, or after a standard series."
    )


def _sorted(
    request: Request, options: ReadOptions, registry: Registry
) -> tuple[Path, str | None, list[tuple[str, Path]]]:
    """The portfolio's file and its format, and the others in the order that they must be imported."""
    found = {path: _kind(path, options, registry) for path in request.files}
    books = [path for path, (kind, _) in found.items() if kind == "portfolio"]
    unknown = [path for path, (kind, _) in found.items() if not kind]
    if not books and (len(unknown) == 1 or (request.format and len(found) == 1)):
        # Its reader says best what it lacks.
        books, unknown = unknown or list(found), []
    # A workbook's dates may be on any sheet, so its import is the judge.
    found |= {path: ("history", None) for path in unknown if books and InputFile(path).sheets}
    for path, (kind, _) in found.items():
        if path not in books and kind not in _KINDS:
            what = f"is a {kind}" if kind else "has neither a portfolio's columns nor dates"
            raise BadInput(f"{path} {what}. {_WANTED}")
    if not books:
        seen = "".join(f" {path} holds {kind}." for path, (kind, _) in found.items())
        raise BadInput(f"There is no portfolio to stress.{seen} {_WANTED}")
    if len(books) > 1:
        raise BadInput(f"{listing(map(str, books))} are each a portfolio. Stress one at a time.")
    others = [(kind, path) for path, (kind, _) in found.items() if path != books[0]]
    others.sort(key=lambda one: (_KINDS.index(one[0]), one[1].name))
    return books[0], request.format or found[books[0]][1], others


def _kind(path: Path, options: ReadOptions, registry: Registry) -> tuple[str, str | None]:
    """What a file holds, or empty text, and the format to read it in if it is the portfolio."""
    for file in (InputFile(path), *[InputFile(path, options)] * (options != ReadOptions())):
        if not file.data:
            raise BadInput(f"{path} is empty.")
        for plugin, reader in registry.offers(Reader.kind):
            if isinstance(reader, Reader) and reader.recognises:
                with suppress(BadInput, PluginError), Bound(reader, plugin, None).guard():
                    if reader.recognises(file):
                        return "portfolio" if "portfolio" in reader.reads else reader.reads[0], None
        for line in file.head.splitlines()[:30]:
            cells = {"_".join(re.findall(r"\w+", cell)) for cell in re.split(r"[,;|\t]", line)}
            for kind, columns in _OWN_LAYOUTS:
                if columns <= cells or columns <= set(line.split()):
                    return kind, OWN
    days = re.compile(r"""^\W*(\d{8}|\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}|[a-z]{3} \d{1,2}, \d{4})\b""", re.M)
    # Series have a date at the start of each row, or say which column has it.
    if len(days.findall(file.head)) > 1 or re.search(
        r"(^|[,;\t])\W*(date|time_period)\W*[,;\t\n]", file.head
    ):
        return "history", None
    return "", "holdings"


@contextmanager
def _options_are_not_for(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except BadInput as error:
        advised = {flag.replace("-", "_") for flag in re.findall(r"--([a-z-]+)", str(error))}
        if advised - ({*_ABOUT_SERIES, "map"} if kind == "history" else set()):
            series = ": date, and each series' ticker or id" * (kind == "history")
            error.args = (
                f"{error} Only `shockbook {kind} import` has that option for this file. For `stress`, save "
                f"{path.name} as a plain CSV file in UTF-8, with one row of headers{series}.",
            )
        raise


def _ids_in(file: InputFile) -> list[str]:
    """Those that a table in Shockbook's own layout refers to. If it cannot be read, its import says why."""
    with suppress(BadInput):
        table = file.table(expect=("position", "id", *REFERENCES))
        return [id for column in REFERENCES if table.find(column) for id in table.text(column).unique()]
    return []


def _define_standard(
    workspace: Workspace, ids: Iterable[str], names: Mapping[str, str] | None = None
) -> None:
    """Define those of `ids` that name a standard series and are not defined yet."""
    market = workspace.market.snapshot()
    known, present = market.definitions.index, set(standard_ids(market).values())
    wanted = {(names or {}).get(id, id) for id in ids}.difference(known)
    rows = [definition_of(signed) for signed in sorted(set(map(signed_id, wanted)) - present) if signed]
    rows = [row for row in rows if row["id"] not in known]
    if rows:
        workspace.market.import_factors(pd.DataFrame(rows))


def _of_other(report: ImportReport, workspace: Workspace) -> list[str]:
    """What a file other than the portfolio's needs said. A guess or a doubt may move a total."""
    said = []
    if report.proposed:
        standard = standard_ids(workspace.market.snapshot())
        if guessed := [one.id for one in report.proposed if one.id not in standard]:
            said.append(f"not standard series, so their units are guessed: {listing(guessed, 5)}")
    if report.flaws:
        said.append(
            f"{display.count(len(report.flaws), 'doubt')}, which `shockbook history import` would list"
        )
    if report.left_out:
        said.append(f"left out {listing(report.left_out, 5)}")
    return [f"{report.file}: {'; '.join(said)}."] * bool(said)
