"""Holdings that were mapped before their tickers had history."""

import re

from shockbook.errors import listing
from shockbook.inputs.batch import Batch


def note_unfollowed(batch: Batch) -> None:
    """A portfolio keeps the mapping that it was imported with, so new history alone changes nothing."""
    market = batch.context.market
    new = {
        _key(one.id): one.id
        for one in batch.found.get("series", ())
        if one.unit == "%" and one.new == one.levels
    }
    for name in market.portfolio_names() if new else ():
        table = market.portfolio(name).table
        # Only the readers of holdings give each row a risk.
        if not {"risk", "name", "factor"} <= set(table):
            continue
        tickers = table["ticker" if "ticker" in table else "position"].unique()
        held = {new[key] for key in map(_key, tickers) if key in new}
        if ids := sorted(held - set(table["factor"].unique())):
            batch.context.note(
                f"{name} holds {listing(ids)}, but was mapped without this history and does not use it. "
                f"Run `shockbook portfolio import FILE --name {name} --define` again, and price with --fill."
            )


def _key(ticker: str) -> str:
    return re.sub(r"[\W_]", "_", ticker.upper())
