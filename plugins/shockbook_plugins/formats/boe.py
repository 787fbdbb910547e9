"""The Bank of England's traded-risk scenario: blocks of risk factors, with a column for each horizon."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.reader import Contents, InputFile, Reader
from shockbook.files.naming import id_from
from shockbook.files.numbers import shifted
from shockbook.files.options import ReadOptions, unsettled
from shockbook.files.tables import read_table
from shockbook.units import trading_days
from shockbook_plugins.formats.variables import Variable, match

_UNITS = (("basis point", "bp"), ("percentage change", "%"), ("point change", "pt"))
_CLASSES = (
    ("vol", "volatility"),
    ("fx", "fx"),
    ("equit", "equity"),
    ("commod", "commodity"),
    ("rate", "rates"),
)
_ALSO = {
    "S&P 500": ("SPX",),
    "FTSE100 INDEX": ("FTSE100", "FTSE 100", "FTSE", "UKX"),
    "EUROSTOXX50": ("SX5E", "EURO STOXX 50"),
    "NIKKEI225": ("NKY", "NIKKEI", "NIKKEI 225"),
    "HANG SENG INDEX": ("HSI", "HANG SENG"),
    "OIL": ("BRENT",),
}
_ROLES = {
    "CDX IG": ("ig_spread", "USD"),
    "CDX HY": ("hy_spread", "USD"),
    "ITRAXX EUR IG": ("ig_spread", "EUR"),
    "ITRAXX XOVER": ("hy_spread", "EUR"),
    "ITRAXX SNR FIN": ("senior_spread", "EUR"),
    "OIL": ("oil", "USD"),
    "GOLD": ("gold", "USD"),
}
_CURRENCIES = {"GER": "EUR", "INDIA": "INR", "SG": "SGD", "HK": "HKD", "CN": "CNY"}
_SAFE = {"USD": "UST", "GBP": "GILT", "EUR": "BUND"}


def _sheet(file: InputFile) -> str | None:
    return next((name for name in file.sheets if "traded risk shocks" in name.lower()), None)


def read(_: NoParams, file: InputFile, context: Context) -> Contents:
    """The Bank of England's traded-risk workbook, at the horizon that --horizon names."""
    grid = file.grid(file.options.sheet or _sheet(file) or "1" if file.sheets else "")
    rows = grid.rows(0, len(grid))
    top = next(
        (
            index
            for index, row in enumerate(rows)
            if {"asset class", "risk factor"} <= set(map(str.lower, row))
        ),
        None,
    )
    if top is None:
        raise BadInput(f"{file.path} has no table with the headers Asset Class and Risk Factor.")
    kinds, names = (
        list(map(str.lower, rows[top])).index(header) for header in ("asset class", "risk factor")
    )
    horizon, column = _horizon(rows[top : top + 2], file, context)
    variables, cells, places = [], [], []
    for title, unit_text, members in _blocks(rows, top + 1, kinds, names):
        unit = next((unit for words, unit in _UNITS if words in unit_text.lower()), None)
        if unit is None:
            raise BadInput(
                f"{file.path}, row {members[0] + 1}: the block {title} does not say what its unit is."
            )
        variables += [_variable(rows[row][names], title, unit) for row in members]
        cells += [rows[row][column] for row in members]
        places += members
    if not variables:
        raise BadInput(f"{file.path} has no risk factors under its headers.")
    table = read_table(
        pd.DataFrame({horizon: cells}), ReadOptions(decimal=None if file.sheets else file.options.decimal)
    )
    table = replace(table, path=file.path, row_numbers=np.array(places) + 1, facts=grid.facts)
    file.tables.append(table)
    in_bp = np.array([one.unit == "bp" for one in variables])
    values, signs = table.numbers(horizon, required=True, quoted="percent"), table.signs(horizon)
    table.refuse((signs != "") & (in_bp | (signs == "bp")), horizon, "{cell} is not in its block's unit.")
    # Percentages and volatility points are held as fractions, unless the cell shows its percent sign.
    sizes = {
        one: value if bare_bp or sign else shifted(value, 2)
        for one, value, bare_bp, sign in zip(variables, values, in_bp, signs, strict=True)
    }
    left_out = {
        f"sheet {name}": "it holds no market shocks"
        for name in file.sheets
        if name != grid.facts.get("sheet")
    }
    matches, proposals = match(variables, file.options, context, left_out)
    shocks = [
        {
            "factor": one.id,
            "shock": float(one.shocks(np.array(sizes[one.variable]))),
            "unit": one.variable.unit,
        }
        for one in matches
    ]
    year = re.search(r"20\d\d", file.path.name)
    scenario = {
        "id": "-".join(filter(None, ("boe", year and year[0], "traded-risk", horizon.lower()))),
        "name": f"Bank of England traded risk, {horizon}",
        "narrative": {
            "description": f"The Bank of England's traded-risk shocks at a liquidity horizon of {horizon}."
        },
        "category": "regulatory",
        "severity": "severe",
    }
    return Contents(factors=proposals, shocks=pd.DataFrame(shocks), scenario=scenario, left_out=left_out)


def _horizon(headers: list[list[str]], file: InputFile, context: Context) -> tuple[str, int]:
    columns = {
        found[1] + found[2].upper().replace("D", "d"): index
        for row in headers
        for index, cell in enumerate(row)
        if (found := re.fullmatch(r"([1-9]\d?) ?([dwmy])[a-z]*", cell.lower()))
    }
    for horizon, index in columns.items():
        if context.horizon and trading_days(horizon) == context.horizon_days:
            return horizon, index
    raise unsettled("horizon", f"{file.path} has shocks for {listing(columns)}. Pick one with --horizon.")


def _blocks(rows: list[list[str]], start: int, kinds: int, names: int) -> list[tuple[str, str, list[int]]]:
    """Each block's title, unit and rows. The unit is in brackets under the title, over one row or more."""
    blocks: list[tuple[str, list[str], list[int]]] = []
    for index, row in enumerate(rows[start:], start):
        label, unit = row[kinds], " ".join(blocks[-1][1]) if blocks else ""
        if blocks and (label.startswith("(") or unit.count("(") > unit.count(")")):
            blocks[-1][1].append(label)
        elif label:
            blocks.append((label.partition("(")[0].strip(), [label], []))
        if row[names] and not blocks:
            raise BadInput(f"Row {index + 1}: {row[names]} has no asset class above it.")
        if row[names]:
            blocks[-1][2].append(index)
    return [(title, " ".join(unit), members) for title, unit, members in blocks if members]


def _variable(name: str, block: str, unit: str) -> Variable:
    asset_class = next((kind for word, kind in _CLASSES if word in block.lower()), "credit")
    id = id_from(name.replace("J.P.", "JP"))
    if asset_class == "volatility":
        return Variable(name, id if id.endswith("VOL") else f"{id}_VOL", asset_class, unit)
    if rate := re.fullmatch(r"(\w+) (GOV|SW) (\d+[MY])", name.upper()):
        currency, tenor = _CURRENCIES.get(rate[1], rate[1]), rate[3]
        safe = rate[2] == "GOV" and currency in _SAFE
        also = (f"{_SAFE[currency]}_{tenor}",) if safe else (f"{currency}_SWAP_{tenor}",) * (rate[2] == "SW")
        proxies = (f"EUR_AAA_{tenor}",) * (safe and currency == "EUR")
        role = "safe_rate" if safe else ""
        return Variable(name, id, asset_class, unit, role, currency, tenor, also, proxies)
    role, currency = _ROLES.get(name.upper(), ("", ""))
    return Variable(name, id, asset_class, unit, role, currency, also=_ALSO.get(name.upper(), ()))


BOE = Reader(
    name="boe",
    version="2",
    run=read,
    reads=("scenario",),
    recognises=lambda file: (
        bool(_sheet(file)) or ("liquidity horizons" in file.head and "risk factor" in file.head)
    ),
)
