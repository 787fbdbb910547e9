"""The Federal Reserve's supervisory scenarios: quarterly levels, measured from the last actual quarter."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.reader import Contents, InputFile, Reader
from shockbook.files.naming import id_from, name_key
from shockbook.files.options import unsettled
from shockbook.model import Model
from shockbook.units import trading_days
from shockbook_plugins.formats.variables import Variable, definition, match

_EQUITY = name_key("Dow Jones Total Stock Market Index (Level)")
_BBB, _TEN_YEAR = name_key("BBB corporate yield"), name_key("10-year Treasury yield")
_SPREAD = Variable("BBB spread", "BBB_SPREAD", "credit", "bp", "ig_spread", "USD", also=("BBB_OAS",))
_KNOWN: tuple[tuple[str, dict[str, Any]], ...] = (
    (
        "dow jones",
        {"id": "DWCF", "asset_class": "equity", "role": "equity", "proxies": ("SPX", "SP500", "GSPC")},
    ),
    ("volatility", {"id": "VIX", "asset_class": "volatility", "unit": "pt", "role": "equity_vol"}),
    ("usd/euro", {"id": "EURUSD", "asset_class": "fx", "currency": "EUR"}),
    ("usd/pound", {"id": "GBPUSD", "asset_class": "fx", "currency": "GBP"}),
    ("yen/usd", {"id": "USDJPY", "asset_class": "fx", "currency": "JPY"}),
    ("f/usd", {"id": "USD_DEVELOPING_ASIA", "asset_class": "fx", "currency": ""}),
    ("growth|inflation|unemployment", {"asset_class": "macro", "unit": "pt", "currency": ""}),
    ("price index", {"asset_class": "property"}),
    (r"(yield|rate)$", {"asset_class": "rates", "unit": "bp"}),
)


class FedParams(Model):
    actuals: tuple[str, ...] | str = ()
    """The historic tables. The default is those in the same folder."""
    alone: bool = False
    """Read only this table, and not the same scenario's other one, domestic or international, beside it."""
    peak: str | None = None
    """The quarter that stands for the scenario, such as 2025 Q4. The default is the low of equities."""


def _is_table(file: InputFile) -> bool:
    header = re.search(r"(?m)^.*scenario name.*$", file.head.replace("\r", "\n"))
    return bool(header and "date" in header[0] and "gdp growth" in header[0])


def read(params: FedParams, file: InputFile, context: Context) -> Contents:
    """A Federal Reserve supervisory table, as a path of shocks since the last actual quarter."""
    name, levels = _levels(file)
    if name.lower() == "actual":
        raise BadInput(
            f"{file.path} is the historic table. Import a scenario's table, which is measured from it."
        )
    given = [params.actuals] if isinstance(params.actuals, str) else params.actuals
    beside = list(_tables_beside(file))
    actuals = [(Path(path), _levels(InputFile(path))[1]) for path in given] or [
        (path, frame) for path, other, frame in beside if other.lower() == "actual"
    ]
    start = _start(levels, actuals, file, context)
    for path, other, frame in () if params.alone else beside:
        if (
            other == name
            and frame.index.equals(levels.index)
            and not frame.columns.isin(levels.columns).any()
        ):
            context.note(f"{path.name} is the same scenario's other table, and was read too.")
            start, levels = pd.concat([start, _start(frame, actuals, file, context)]), levels.join(frame)
    left_out: dict[str, str] = {}
    variables = _variables(levels, start, left_out, context)
    matches, proposals = match(list(variables), file.options, context, left_out)
    times = [f"{quarter.year} Q{quarter.quarter}" for quarter in levels.index]
    steps = pd.DataFrame({"time": times, "days": trading_days("1Q") * np.arange(1, len(times) + 1)})
    steps["peak"] = steps["time"] == _peak(params, levels, start, times)
    shocks = [
        steps.assign(factor=one.id, shock=one.shocks(variables[one.variable]), unit=one.variable.unit)
        for one in matches
    ]
    context.note(
        "The Fed's yields are quarterly averages, and its volatility index is each quarter's highest close."
    )
    year = levels.index[0].year
    scenario = {
        "id": f"fed-{year}-" + re.sub(r"\W+", "-", name.lower().removeprefix("supervisory ")),
        "name": f"Federal Reserve {year}: {name}",
        "narrative": {
            "description": f"The Federal Reserve's {name} scenario, from {times[0]} to {times[-1]}."
        },
        "category": "regulatory",
        "horizon": f"{3 * len(times)}M",
        "severity": "severe" if "severely" in name.lower() else None,
    }
    return Contents(
        factors=proposals,
        shocks=pd.concat(shocks, ignore_index=True) if shocks else None,
        scenario=scenario,
        left_out=left_out,
    )


def _levels(file: InputFile) -> tuple[str, pd.DataFrame]:
    """The scenario's name, and its levels by quarter."""
    table = file.table(expect=("scenario name", "date"), dated=True)
    table.require("Scenario Name", "Date")
    names = table.text("Scenario Name", required=True)
    table.refuse(
        names.str.lower() != names[0].lower(),
        "Scenario Name",
        "{cell} is another scenario. Give each a file of its own.",
    )
    quarters = pd.DatetimeIndex(table.dates("Date")).to_period("Q")
    table.refuse(quarters.duplicated(), "Date", "the quarter of {cell} comes twice. Keep one row.")
    headers = [header for header in table.others(("scenario_name", "date")) if table.holds_numbers(header)]
    frame = pd.DataFrame(
        {one: table.numbers(one, quoted="percent") for one in headers}, quarters
    ).sort_index()
    if len(gaps := pd.period_range(frame.index[0], frame.index[-1]).difference(frame.index)):
        raise BadInput(f"{file.path} has no row for {listing(gaps)}.")
    return names[0], frame


def _tables_beside(file: InputFile) -> Iterator[tuple[Path, str, pd.DataFrame]]:
    for path in sorted(file.path.parent.iterdir()) if file.data else ():
        try:
            small = (
                path.suffix.lower() in (".csv", file.path.suffix.lower())
                and path.is_file()
                and path.stat().st_size < 500_000
            )
            if small and path.name != file.path.name and _is_table(other := InputFile(path)):
                yield path, *_levels(other)
        except BadInput as error:
            file.notes.append(f"Passed over a file in the same folder: {error}")


def _start(
    levels: pd.DataFrame, actuals: list[tuple[Path, pd.DataFrame]], file: InputFile, context: Context
) -> pd.Series:
    """The levels in the quarter before the first. A later year's table will not do: it has revised them."""
    quarter, wanted = levels.index[0] - 1, levels.columns.map(name_key)
    starts = {
        path: frame.loc[quarter].rename(name_key).reindex(wanted).set_axis(levels.columns)
        for path, frame in actuals
        if frame.index[-1] == quarter and frame.columns.map(name_key).isin(wanted).any()
    }
    when = f"{quarter.year} Q{quarter.quarter}"
    if not starts or not all(one.equals(next(iter(starts.values()))) for one in starts.values()):
        found = f"{listing(starts)} disagree" if starts else "none was found"
        raise unsettled(
            ("params", "actuals"),
            f"{file.path} holds levels, to be measured from the historic table of "
            f"{listing(levels.columns, 2)} that ends in {when}, and {found}. "
            "Put it in the same folder, or pass --set actuals=FILE (or --set alone=true, "
            "if it is the other table's).",
        )
    path, start = next(iter(starts.items()))
    context.note(f"Measured from {when} in {path.name}.")
    return start


def _variables(
    levels: pd.DataFrame, start: pd.Series, left_out: dict[str, str], context: Context
) -> dict[Variable, Any]:
    """Each variable's shocks: relative for an index or exchange rate, and otherwise the difference."""
    found = {}
    for header, cells in levels.items():
        variable, level = _variable(header), start[header]
        if variable is None:
            left_out[header] = "its unit is not known"
        elif np.isnan(level):
            left_out[header] = "the historic table has no starting level for it"
        elif cells.isna().any():
            left_out[header] = "a quarter has no value"
        elif variable.unit == "%" and min(level, cells.min()) <= 0:
            left_out[header] = "a level is not above zero"
        else:
            change = {"%": 100 * (cells / (level or 1) - 1), "bp": 100 * (cells - level), "pt": cells - level}
            found[variable] = change[variable.unit].to_numpy()
    by_name = {name_key(variable.name): values for variable, values in found.items()}
    if _BBB in by_name and _TEN_YEAR in by_name:
        found[_SPREAD] = by_name[_BBB] - by_name[_TEN_YEAR]
        context.note("The BBB spread is the BBB corporate yield less the 10-year Treasury yield.")
    return found


def _variable(header: str) -> Variable | None:
    text = name_key(header).replace("_", " ")
    if tenor := re.match(r"(\d+) (m|y)\w+ treasury", text):
        term = f"{tenor[1]}{tenor[2]}".upper()
        return Variable(header, f"UST_{term}", "rates", "bp", "safe_rate", "USD", term)
    fields = next((fields for pattern, fields in _KNOWN if re.search(pattern, text)), None)
    usual: dict[str, Any] = {"id": id_from(re.sub(r"\(.*\)|\.", "", header)), "unit": "%", "currency": "USD"}
    return None if fields is None else Variable(header, **(usual | fields))


def _peak(params: FedParams, levels: pd.DataFrame, start: pd.Series, times: list[str]) -> str:
    if params.peak is None:
        equity = next((cells for header, cells in levels.items() if name_key(header) == _EQUITY), None)
        if equity is not None and equity.min() < start[equity.name]:
            return times[int(equity.argmin())]
        return times[-1]
    wanted = params.peak.upper().replace(" ", "")
    if found := [time for time in times if time.replace(" ", "") == wanted]:
        return found[0]
    raise unsettled(("params", "peak"), f"The peak must be a quarter from {times[0]} to {times[-1]}.")


def read_historic(_: NoParams, file: InputFile, context: Context) -> Contents:
    """A Federal Reserve historic table, as quarterly history. Each column is a series of its own name."""
    levels = _levels(file)[1]
    known = filter(None, map(_variable, levels.columns))
    # Quarterly averages must not be laid over the daily closes of a factor such as UST_10Y.
    factors = [{**definition(one, id_from(one.name)), "role": "", "tenor": ""} for one in known]
    context.note("The Fed's yields are quarterly averages, not closes.")
    return Contents(factors=pd.DataFrame(factors), history=levels.rename_axis("date"))


def _is_historic(file: InputFile) -> bool:
    return _is_table(file) and bool(re.search(r"\bactual\b", file.head))


FED = Reader(
    name="fed",
    version="2",
    params=FedParams,
    run=read,
    reads=("scenario",),
    recognises=lambda file: _is_table(file) and not _is_historic(file),
)
HISTORIC = Reader(
    name="fed_historic", version="1", run=read_historic, reads=("history",), recognises=_is_historic
)
