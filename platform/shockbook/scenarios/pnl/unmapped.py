"""The holdings that could not be mapped, in words."""

from shockbook.errors import listing
from shockbook.market import Portfolio
from shockbook.market.portfolio import UNMAPPED


def largest_unmapped(book: Portfolio) -> str:
    """`TQQQ $25.0k, XYZ $3,000 and 2 more`."""
    if not {"factor", "delta"} <= set(book.table):
        return ""
    rows = book.table[book.table["factor"] == UNMAPPED]
    values = (100 * rows.groupby("position")["delta"].sum()).sort_values(key=abs, ascending=False)
    shown = [f"{name} {book.facts.money(value, signed=False)}" for name, value in values.head(3).items()]
    return listing([*shown, *values.index[3:]], 3)


def say_what(book: Portfolio) -> str:
    """The remedy. Only the readers of holdings, whose rows have a `risk`, take `funds`."""
    how = ", or with --set funds.TICKER= (a well-known fund, share or cash)" * ("risk" in book.table)
    return f"Say what those holdings are in the file{how}"
