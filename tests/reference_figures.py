"""Works out the reference figures from ../shared/data: `python -m tests.reference_figures`.

It writes the newest edition. Once that is published, raise `EDITION` first.
"""

import json

import numpy as np
import pandas as pd
from arch.data import nasdaq

from shockbook.market import History, Market
from shockbook.market.standard import SERIES, recognise
from shockbook.risk.crises import Crises
from shockbook.risk.reference import CORRELATION_SCALE, EDITION, FOLDER
from tests.support import SHARED

DATA = SHARED / "data"
FIRST, LAST, DAYS = "1999-01-04", "2024-12-31", 21
"""The covariance's span, from the euro's first day, and the length of its moves."""
FEWEST = 5 * 252
"""A series with fewer moves than this has no long run."""
RIDGE = 0.02
"""Keeps a short series' regression on a hundred others from fitting noise."""
SHRINKAGE = 0.002
"""Crosses are sums of other rates, and correlations are rounded: this leaves the matrix positive definite."""
REDENOMINATED = {"TRY": ("TRL", 1e6), "RON": ("ROL", 1e4)}
WITHDRAWN = ["CYP", "EEK", "HRK", "LTL", "LVL", "MTL", "ROL", "SIT", "SKK", "TRL"]


def download(name, columns=None, date_format=None, **options):
    frame = pd.read_csv(DATA / name, index_col=0, na_values=[".", "ND"], thousands=",", **options)
    frame.index = pd.to_datetime(frame.index, format=date_format)
    if isinstance(columns, dict):
        return frame[list(columns)].rename(columns=columns)
    return frame.rename(columns=columns or (lambda header: recognise(header).id))


def exchange_rates():
    per_euro = download("downloads/ecb_eurofxref-hist.zip", str).dropna(axis=1, how="all").assign(EUR=1.0)
    for code, (old, ratio) in REDENOMINATED.items():
        per_euro[code] = per_euro[code].fillna(per_euro[old] / ratio)
    per_euro = per_euro.drop(columns=WITHDRAWN)
    pairs = [one.pair for one in SERIES.values() if {one.pair[:3], one.pair[3:]} <= set(per_euro)]
    return pd.DataFrame({pair: per_euro[pair[3:]] / per_euro[pair[:3]] for pair in pairs})


def zero_curves():
    rows = pd.read_csv(DATA / "curves/eur_gbp_usd_curves_to_2024-05.csv.xz", parse_dates=["DATE"])
    rows["id"] = rows["CURRENCY"].map({"EUR": "EUR_AAA_", "GBP": "GILT_"}) + rows["TERM"]
    return 100 * rows.dropna(subset="id").pivot(index="DATE", columns="id", values="VALUE")


def sources():
    """Frames of levels, the preferred first. A move is always measured within one of them."""
    treasury = lambda header: "UST_" + header.replace(" Mo", "M").replace(" Yr", "Y")  # noqa: E731
    return [
        download("history.csv"),
        download("downloads/yfinance3_GSPC.csv", {"Close": "SPX"}, skiprows=[1, 2]),
        download("downloads/stooq_SPX.csv", {"Close": "SPX"}).loc["1980":],
        download("downloads/treasury_curve_1990_2024.csv", treasury, "%m/%d/%y"),
        download("downloads/frb_H15_curve.csv", skiprows=5),
        download("downloads/fred_BAMLH0A0HYM2.csv"),
        download("downloads/fred_DCOILWTICO.csv"),
        download("downloads/cboe_VIX_History.csv", {"CLOSE": "VIX"}, "%m/%d/%Y"),
        download("downloads/yahoo_DXY.csv", {"Close": "DXY"}),
        download("downloads/yahoo_LQD.csv", {"Close": "LQD"}),
        download("downloads/yahoo_HYG.csv", {"Close": "HYG"}),
        download("downloads/investing_DAX.csv", {"Price": "DAX"}, "%b %d, %Y"),
        nasdaq.load()[["Close"]].rename(columns={"Close": "NASDAQ"}),
        exchange_rates(),
        zero_curves(),
    ]


def markets():
    factors = pd.DataFrame([one.definition() for one in SERIES.values()])
    return [Market.of(factors, History.from_frame(frame)) for frame in sources()]


def moves_between(start, end, sources):
    moves = {}
    for market in sources:
        for id in market.history.ids:
            first, last = market.history.close(id, start), market.history.close(id, end)
            ended = market.history.series(id).dates[-1].item() < end
            if id not in moves and first and last and last[0] > start and not ended:
                move = market.changes([id], np.array([first[1]]), np.array([last[1]]))[0]
                if not np.isnan(move):
                    moves[id] = round(float(move), 1 if SERIES[id].unit == "bp" else 2) + 0.0
    return {id: moves[id] for id in SERIES if id in moves}


def monthly_moves(sources):
    """Overlapping moves over 21 trading days, in which the hours between markets' closes hardly count."""
    rows = sources[1].history.rows(["SPX"], pd.Timestamp(FIRST).date(), pd.Timestamp(LAST).date())
    moves = pd.DataFrame()
    for market in sources:
        ids = list(market.history.ids)
        levels = market.history.levels(ids, rows)
        changes = market.changes(ids, levels[:-DAYS], levels[DAYS:])
        relative = market.relative(ids)
        changes[:, relative] = 100 * np.log1p(changes[:, relative] / 100)
        moves = moves.combine_first(pd.DataFrame(changes, columns=ids))
    return moves[[id for id in SERIES if id in moves and moves[id].count() >= FEWEST]]


def covariance_with_gaps(moves, ridge=RIDGE, rounds=40):
    """By expectation-maximisation: a short series' missing years follow from the series that have them.

    So one that began after 2008 does not look calmer for it, and the matrix is consistent, as one of pairwise
    estimates is not.
    """
    centre, scale = np.nanmean(moves, axis=0), np.nanstd(moves, axis=0)
    filled = np.nan_to_num((moves - centre) / scale)
    patterns, which = np.unique(np.isnan(moves), axis=0, return_inverse=True)
    mean, covariance = filled.mean(axis=0), np.cov(filled.T, bias=True)
    for _ in range(rounds):
        unexplained = np.zeros_like(covariance)
        for index, gaps in enumerate(patterns):
            rows, seen = which.ravel() == index, ~gaps
            across = covariance[np.ix_(seen, gaps)]
            betas = np.linalg.solve(covariance[np.ix_(seen, seen)] + ridge * np.eye(seen.sum()), across)
            filled[np.ix_(rows, gaps)] = mean[gaps] + (filled[np.ix_(rows, seen)] - mean[seen]) @ betas
            unexplained[np.ix_(gaps, gaps)] += rows.sum() * (
                covariance[np.ix_(gaps, gaps)] - across.T @ betas
            )
        mean, covariance = filled.mean(axis=0), np.cov(filled.T, bias=True) + unexplained / len(filled)
    return covariance * np.outer(scale, scale)


def long_run(moves):
    """Currencies are estimated against the euro, so that a peg to it holds, and their dollar rates follow."""
    derived = [id for id in moves if "USD" in SERIES[id].pair and id != "EURUSD"]
    estimated = moves.drop(columns=derived)
    weights = pd.DataFrame(np.eye(moves.shape[1]), moves.columns, moves.columns)[estimated.columns]
    for id in derived:
        weights.loc[id, [f"EUR{id[3:]}", f"EUR{id[:3]}"]] = 1.0, -1.0
    return weights.to_numpy() @ covariance_with_gaps(estimated.to_numpy()) @ weights.to_numpy().T


def figures():
    sources = markets()
    moves = monthly_moves(sources)
    covariance = long_run(moves)
    volatilities = np.sqrt(np.diag(covariance))
    correlations = (1 - SHRINKAGE) * covariance / np.outer(volatilities, volatilities)
    whole = np.rint(CORRELATION_SCALE * correlations).astype(int)
    return {
        "crises": {
            f"{one.start}/{one.end}": moves_between(one.start, one.end, sources)
            for one in Crises().windows.values()
        },
        "volatilities": {id: float(f"{one:.4g}") for id, one in zip(moves, volatilities, strict=True)},
        "correlations": {id: whole[row, :row].tolist() for row, id in enumerate(moves)},
    }


def as_text(figures):
    """A line for each crisis and series."""

    def lines(part):
        return ",\n".join(f'"{key}":{json.dumps(one, separators=(",", ":"))}' for key, one in part.items())

    return "{\n" + ",\n".join(f'"{name}":{{\n{lines(part)}\n}}' for name, part in figures.items()) + "\n}\n"


if __name__ == "__main__":
    (FOLDER / f"{EDITION}.json").write_text(as_text(figures()), encoding="utf-8")
