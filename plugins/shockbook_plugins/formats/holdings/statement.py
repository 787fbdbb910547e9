"""An Interactive Brokers activity statement, in which each line begins with its section's name."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from shockbook.errors import BadInput
from shockbook.extension.reader import InputFile
from shockbook_plugins.formats.holdings.layout import Listing, date_in

_Lines = list[dict[str, str]]


def is_statement(file: InputFile) -> bool:
    return bool(re.match(r'"?(statement|(long )?open positions)"?,"?header\b', file.head))


def read_statement(file: InputFile) -> Listing:
    """The open positions and the cash, each with its rate to the account's currency."""
    sections = _sections(file)
    fields = {
        line.get("Field Name", ""): line.get("Field Value", "")
        for name in ("statement", "account information")
        for line in sections.get(name, ())
    }
    lines = [line for name in sections if name.endswith("open positions") for line in sections[name]]
    balances = [line for line in sections.get("forex balances", ()) if line.get("Description")]
    base = fields.get("Base Currency") or (balances[0].get("Currency", "") if balances else "")
    rates = {line["Description"]: _number(line.get("Close Price")) for line in balances}
    for local, converted in pairwise(lines):
        # Each currency's total is followed by the same in the account's currency.
        totals_twice = local[""] == converted[""] == "Total" and converted.get("Currency") == base
        if totals_twice and (size := _number(local.get("Value"))):
            rates[local.get("Currency", "")] = _number(converted.get("Value")) / size
    rates |= {
        line.get("Currency", ""): _number(line.get("Rate"))
        for line in sections.get("base currency exchange rate", ())
    }
    about = {line.get("Symbol"): line for line in sections.get("financial instrument information", ())}
    rows = []
    for line in lines:
        if line[""] == "Data" and line.get("DataDiscriminator", "Summary") == "Summary":
            more = about.get(line.get("Symbol"), {})
            kind = "ETF" if more.get("Type") == "ETF" else line.get("Asset Category", "")
            rows.append(line | {"Description": more.get("Description", ""), "Asset Category": kind})
    if not rows:
        raise BadInput(f"{file.path} has no section Open Positions. Export the statement with it.")
    totals = {
        line.get("Asset Class", ""): line.get("Current Total", "")
        for line in sections.get("net asset value", ())
    }
    cash = [(line["Description"], line.get("Quantity", "")) for line in balances] or [
        (base, totals.get("Cash", ""))
    ]
    rows += [
        {"Symbol": f"{currency} cash", "Asset Category": "Cash", "Currency": currency, "Value": amount}
        for currency, amount in cash
        if amount
    ]
    kept = ["Symbol", "Description", "Asset Category", "Currency", "Quantity", "Mult", "Close Price", "Value"]
    frame = pd.DataFrame(rows).reindex(columns=kept).fillna("")
    frame["Rate to base"] = frame["Currency"].map(rates | {base: 1.0}).astype(float)
    options = file.options.model_copy(update={"decimal": "point"})
    table = InputFile(frame, options, f"{file.path}'s open positions").table()
    file.notes.append("Of the statement, the open positions and the cash were read.")
    nav = _number(totals.get("Total"))
    return Listing(table, day=date_in(fields.get("Period", "")), currency=base, nav=nav if nav > 0 else None)


def _sections(file: InputFile) -> dict[str, _Lines]:
    """Each section's lines by their headers. The key "" tells data from totals."""
    grid = file.grid()
    sections: dict[str, _Lines] = {}
    header: list[str] = []
    for name, kind, *cells in grid.rows(0, len(grid)):
        if kind == "Header":
            header = cells
        elif kind:
            sections.setdefault(name.lower(), []).append(dict(zip(header, cells, strict=False)) | {"": kind})
    return sections


def _number(cell: str | None) -> float:
    try:
        return float((cell or "").replace(",", ""))
    except ValueError:
        return np.nan
