"""The file in which a pricer returns its P&L, and the blank one that it starts from."""

import pandas as pd

from shockbook.errors import BadInput, Refused, listing, suggestion
from shockbook.files.tables import Table
from shockbook.governance.versions import VersionRecord
from shockbook.market import Portfolio
from shockbook.scenarios.version import Version


def expected_rows(version: Version, portfolio: Portfolio) -> pd.MultiIndex:
    """Each position at each step. `time` is empty unless the scenario is a path."""
    times = [step.time for step in version.shocks.steps] or [""]
    positions = portfolio.table["position"].unique()
    return pd.MultiIndex.from_product([times, positions], names=["time", "position"])


def template(version: Version, portfolio: Portfolio, portfolio_digest: str) -> bytes:
    rows = expected_rows(version, portfolio).to_frame(index=False)
    rows = rows[["position", "time"] if version.shocks.steps else ["position"]]
    rows = rows.assign(position=_as_text(rows["position"]), pnl="")
    if currency := _currency(portfolio):
        rows["currency"] = currency
    rows = rows.assign(digest=version.digest, portfolio_digest=portfolio_digest)
    return str(rows.to_csv(index=False, lineterminator="\n")).encode()


def parse_pnl(
    table: Table,
    version: Version,
    versions: tuple[VersionRecord, ...],
    portfolio: Portfolio,
    portfolio_digest: str,
) -> pd.DataFrame:
    """`position`, `time` and `pnl`, in the order of `expected_rows`."""
    table.require("position", "pnl", "digest", *(["time"] if version.shocks.steps else []))
    _check_digests(table, version, versions)
    stated = table.text("portfolio_digest").str.lower()
    if (~stated.isin(["", portfolio_digest])).any():
        raise Refused(
            f"{table.path} was priced on another portfolio than {portfolio.name} as it now stands. "
            "Export and price it again."
        )
    currencies = table.text("currency").str.upper()
    currency = _currency(portfolio) or next(iter(currencies[currencies != ""]), "")
    table.refuse(~currencies.isin(["", currency]), "currency", f"{{cell}}: give all P&L in {currency}.")

    expected = expected_rows(version, portfolio)
    times, known = (expected.unique(level).to_series(index=None) for level in ("time", "position"))
    positions = table.text("position", required=True)
    # The template's guard against spreadsheet formulas may or may not have survived.
    guarded = dict(zip(_as_text(known), known, strict=True))
    positions = positions.where(positions.isin(known), positions.map(guarded).fillna(positions))
    if (unknown := ~positions.isin(known)).any():
        fix = suggestion(positions[unknown].iloc[0], known.iloc[:20_000])
        table.refuse(unknown, "position", f"{portfolio.name} has no position {{cell}}. {fix}")
    when = table.text("time")
    steps = f"its steps are {listing(times, 20)}" if version.shocks.steps else "it is not a path"
    table.refuse(~when.isin(times), "time", f"{version.title} has no step {{cell}}: {steps}.")
    rows = pd.MultiIndex.from_arrays([when, positions], names=expected.names)
    table.refuse(rows.duplicated(), "position", "{cell} is given twice. Add its amounts up on one row.")
    pnl = pd.Series(table.numbers("pnl", required=True), index=rows, name="pnl")
    if len(missing := expected[~expected.isin(rows)]):
        names = (f"{position} at {time}" if time else position for time, position in missing)
        raise BadInput(
            f"{table.path} has no P&L for {listing(names)}. Every position of {portfolio.name} needs a row: "
            "write 0 where there is none."
        )
    return pnl.reindex(expected).reset_index()[["position", "time", "pnl"]]


def _check_digests(table: Table, version: Version, versions: tuple[VersionRecord, ...]) -> None:
    digests = table.text("digest", required=True).str.lower()
    if (wrong := digests != version.digest).any():
        row = int(wrong.to_numpy().argmax())
        other = next((one.number for one in versions if one.digest == digests[row]), None)
        whose = (
            f"version {other}, not {version.number}. Pass --version {other}, or price this one"
            if other
            else f"no version of {version.id}. Check the id, and copy the whole digest from the export"
        )
        raise Refused(f"{table.place(row)}: the digest is that of {whose}.")


def _currency(portfolio: Portfolio) -> str:
    return str(portfolio.table["reporting_currency"].iloc[0]) if portfolio.kind == "positions" else ""


def _as_text(names: pd.Series) -> pd.Series:
    return names.mask(names.str.match(r"[=+\-@]"), "'" + names)
