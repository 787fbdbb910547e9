"""Tables as HTML, for a notebook's cell or a page of its own. All text is escaped, and nothing is fetched."""

from collections.abc import Iterable
from html import escape

from shockbook.display import plain
from shockbook.tables.table import Column, Table

# The colours can be read on a light or a dark notebook alike.
_STYLE = (
    ".shockbook{font:14px/1.4 system-ui,sans-serif}"
    ".shockbook table{border-collapse:collapse;margin:0 0 .4em;font-size:13px}"
    ".shockbook h4{margin:1em 0 .2em}.shockbook p{margin:.2em 0}"
    ".shockbook table th,.shockbook table td"
    "{padding:2px 10px;text-align:left;vertical-align:top;border-bottom:1px solid #8884}"
    ".shockbook table .n{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}"
    ".shockbook .loss{color:#d33}.shockbook .gain{color:#1a8a4a}.shockbook .warning{color:#b87400}"
    ".shockbook .muted{opacity:.7}.shockbook .strong,.shockbook .accent{font-weight:600}"
)


def fragment(headline: str, tables: Iterable[Table], notes: Iterable[str], most: int | None = None) -> str:
    first, *rest = headline.splitlines() or [""]
    parts = [
        _paragraph(first, "strong"),
        *map(_paragraph, rest),
        *(_table(table, most) for table in tables if table.is_shown),
        *(_paragraph(f"Note: {note}", "muted") for note in dict.fromkeys(notes)),
    ]
    # The second and third classes keep a notebook from reading two dollar signs as a formula.
    return (
        f'<div class="shockbook tex2jax_ignore mathjax_ignore"><style>{_STYLE}</style>{"".join(parts)}</div>'
    )


def page(headline: str, tables: Iterable[Table], notes: Iterable[str]) -> str:
    return document(headline.partition("\n")[0] or "Shockbook", fragment(headline, tables, notes))


def document(title: str, body: str) -> str:
    """`body` is HTML already."""
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f"<title>{escaped(title)}</title></head>"
        f'<body style="margin:2em">{body}</body></html>\n'
    )


def _table(table: Table, most: int | None) -> str:
    columns, (rows, hidden) = table.visible_columns, table.visible_rows(most)
    head = "".join(f'<th class="{_side(column)}">{escaped(column.title)}</th>' for column in columns)
    body = "".join(f"<tr>{''.join(_cell(column, row) for column in columns)}</tr>" for row in rows)
    drawn = f"<table>{f'<thead><tr>{head}</tr></thead>' * table.header}<tbody>{body}</tbody></table>"
    more = [f"and {hidden:,} more, which a data frame or a workbook has"] * bool(hidden)
    return "".join(
        [
            f"<h4>{escaped(table.title)}</h4>" * bool(table.title),
            drawn if body else _paragraph(table.empty),
            *(_paragraph(note, "muted") for note in (*more, *table.notes)),
        ]
    )


def _cell(column: Column, row: object) -> str:
    return f'<td class="{_side(column)} {column.tone_of(row)}">{escaped(column.text_of(row))}</td>'


def _side(column: Column) -> str:
    return "n" if column.format.numeric else "t"


def _paragraph(text: str, tone: str = "plain") -> str:
    return f'<p class="{tone}">{escaped(text)}</p>' if text else ""


def escaped(text: str) -> str:
    return escape(plain(text))
