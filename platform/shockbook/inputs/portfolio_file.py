"""The portfolio file: sensitivities or, with an `instrument` column and no `factor`, positions."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from shockbook.components.context import Context
from shockbook.errors import bad_field, listing, within
from shockbook.files.tables import Table
from shockbook.inputs.columns import other_columns, require_signed
from shockbook.inputs.position_file import parse_positions
from shockbook.market import Market, Portfolio
from shockbook.market.portfolio import UNMAPPED, PortfolioFacts
from shockbook.model import parse

_COLUMNS = ("position", "factor", "delta", "gamma", "factor_2")
_TOTAL = r"(?i)\b(?:(?:sub-?)?totals?|sum|summe|gesamt)\b"


def parse_portfolio(
    table: Table, market: Market, name: str, *, keep_unknown: bool
) -> tuple[Portfolio, list[str]]:
    """The portfolio, and the ids in it that the workspace does not know."""
    if table.find("instrument") and not table.find("factor"):
        sizes = np.fmin(table.numbers("quantity"), table.numbers("notional"))
        require_signed(table, "quantity or notional", sizes)
        return parse_positions(table, market, name, keep_unknown=keep_unknown)
    table.require("position", "factor", "delta")
    rows = pd.DataFrame(
        {
            "position": table.text("position", required=True),
            "factor": table.text("factor", required=True),
            "delta": table.numbers("delta"),
            "gamma": table.numbers("gamma"),
            "factor_2": table.text("factor_2"),
            **other_columns(table, _COLUMNS),
        }
    )
    cross = rows["factor_2"] != ""
    table.refuse(rows["delta"].isna() & ~cross, "delta", "the delta is missing. Write 0 if there is none.")
    table.refuse(rows["gamma"].isna() & cross, "gamma", "a row with factor_2 needs its cross gamma.")
    rows[["delta", "gamma"]] = np.nan_to_num(rows[["delta", "gamma"]].to_numpy())
    require_signed(table, "delta", rows["delta"].to_numpy())
    _refuse_totals(table, rows)
    named = pd.concat([rows["factor"], rows["factor_2"][cross]])
    unknown = named[~named.isin(market.definitions.index) & (named != UNMAPPED)].unique().tolist()
    for column in () if keep_unknown else ("factor", "factor_2"):
        table.refuse(
            rows[column].isin(unknown),
            column,
            f"the workspace has no factor or driver {listing(unknown, 20)}. Define them first, or pass "
            "--keep-unknown to hold them as exposures with no shock.",
        )
    return Portfolio(name, rows), unknown


def _refuse_totals(table: Table, rows: pd.DataFrame) -> None:
    """A subtotal would count its positions twice. A name alone proves nothing: Total is also a company."""
    named = rows["position"].str.contains(_TOTAL) & ~rows["position"].str.contains("(?i)total.return")
    if not named.any():
        return
    plain = rows["delta"].where(~named, 0.0)
    groups = (rows["factor"], named[::-1].cumsum()[::-1], named.cumsum())  # Its factor, above it, below it.
    sums = [np.isclose(rows["delta"], plain.groupby(group).transform("sum"), rtol=1e-3) for group in groups]
    table.refuse(
        named & (rows["delta"] != 0) & np.any(sums, axis=0),
        "position",
        "{cell} adds up other rows, which would count twice. Remove it or, if it is a position, rename it.",
    )


def facts_of(
    name: str, given: Mapping[str, Any], stated: PortfolioFacts, was: PortfolioFacts, context: Context
) -> PortfolioFacts:
    """What the user gives, or else what the file states.

    Failing both, the portfolio keeps its currency, scale and benchmark. Net assets and a date go out of date.
    """
    market, given = context.market, {key: value for key, value in given.items() if value is not None}
    # A file that gives its own net assets gives them in its own units, which may be percent.
    kept = was.model_dump(include={"benchmark"} if stated.nav else {"currency", "scale", "benchmark"})
    facts = parse(PortfolioFacts, kept | stated.model_dump(exclude_defaults=True) | given)
    if stated.currency not in ("", facts.currency):
        raise bad_field(
            "currency",
            f"The file's amounts are in {stated.currency}, and nothing converts them. Leave out --currency.",
        )
    # A mistyped year would stay the newest book for good.
    if facts.date and facts.date > date.today() + timedelta(days=7):
        raise bad_field(
            "date", f"{facts.date} is in the future. Give the positions' business date with --date."
        )
    if stated.date not in (None, facts.date):
        context.note(f"The file says that it is of {stated.date}. It is recorded for {facts.date}, as asked.")
    if facts.benchmark == name:
        raise bad_field("benchmark", f"{name} cannot be its own benchmark. Name another portfolio.")
    if facts.benchmark:
        with within("benchmark"):
            market.portfolio(facts.benchmark)
    if was.nav and not facts.nav:
        lacks = (
            f"{name} has no net assets for {facts.date}" if facts.date else f"{name} no longer has net assets"
        )
        context.note(f"{lacks}, so results have no percentage. Give them with --nav.")
    return facts
