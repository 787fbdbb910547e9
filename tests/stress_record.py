"""Prints the table in docs/stress.md: `stress` on two funds' holdings, beside what the funds really did.

Run `python -m tests.stress_record`, with the real data in ../shared.
"""

import pandas as pd

import shockbook
from tests.support import SHARED


def closes():
    """The S&P 500, and LQD's unadjusted price. Neither counts income, and nor does `stress`."""
    folder = SHARED / "data" / "downloads"
    index = pd.read_csv(folder / "stooq_SPX.csv", index_col=0)["Close"]
    return index, pd.read_csv(folder / "yahoo_LQD.csv", index_col=0)["Close"]


def move(levels, loss):
    start, end = str(loss.start), str(loss.end)
    if start < levels.index[0] or end > levels.index[-1]:
        return None
    return 100 * (levels[:end].iloc[-1] / levels[:start].iloc[-1] - 1)


def record():
    """For each crisis, oldest first: each fund's result, and its real move in percent."""
    funds = [shockbook.stress(SHARED / "data" / "holdings" / f"{id}_holdings.csv") for id in ("IVV", "LQD")]
    crises, real = (
        sorted((one for one in funds[0].scenarios if one.start), key=lambda one: one.start),
        closes(),
    )
    return {
        one.id: [(fund[one.id], move(levels, one)) for fund, levels in zip(funds, real, strict=True)]
        for one in crises
    }


def main():
    print("| Crisis | IVV, stressed | S&P 500 | Miss | LQD, stressed | LQD's price | Miss |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for id, pairs in record().items():
        cells = [f"`{id}`"]
        for loss, real in pairs:
            ours = loss.answer.percent
            cells.append(f"{'~ ' * (loss.estimated >= 0.1)}{ours:+.1f}")
            cells += ["", ""] if real is None else [f"{real:+.1f}", f"{round(ours - real, 1) + 0:+.1f}"]
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
