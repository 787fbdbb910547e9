import pytest

from shockbook.extension.context import Context
from shockbook.market.portfolio import UNMAPPED


class Book:
    """A file imported into the workspace, and its P&L."""

    def __init__(self, workspace, path, name, **keys):
        self._workspace, self.name = workspace, name
        self.report = workspace.market.import_portfolio(path, name, define=True, **keys)
        self.market = workspace.market.snapshot()
        self.rows, self.facts = self.market.portfolio(name).table, self.market.portfolio(name).facts
        self.notes = " ".join(self.report.notes)
        first = self.rows[self.rows["factor_2"] == ""]
        self.deltas = first.groupby("factor")["delta"].sum().to_dict()
        self.unmapped = (
            100 * first[first["factor"] == UNMAPPED].groupby("position")["delta"].sum()
        ).to_dict()

    def pnl(self, rates=0, **moves):
        """With every rate moved by `rates`, these factors by their moves, and the others still."""
        pricer = Context(self.market).pricer(self.name)
        classes = self.market.definitions["asset_class"]
        moved = [moves.get(id, rates if classes.get(id) == "rates" else 0) for id in pricer.factors]
        return pricer.totals([moved])[0]


@pytest.fixture
def book(empty, write):
    def book(content, name="p", **keys):
        return Book(
            empty, write(f"{name}.txt", content) if isinstance(content, str) else content, name, **keys
        )

    return book


@pytest.fixture
def factors(empty, write):
    header = "id,asset_class,unit,quoted,role,currency,tenor\n"
    return lambda *rows: empty.market.import_factors(write("factors.csv", header + "\n".join(rows)))
