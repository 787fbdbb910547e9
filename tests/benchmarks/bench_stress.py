"""`shockbook stress` as a whole process."""

import json
import sys

import numpy as np

from tests.benchmarks.bench_startup import SHOCKBOOK, process
from tests.benchmarks.harness import Ratio, race

HEADER = (
    "Name,Sector,Asset Class,Market Value,Weight (%),Notional Value,Par Value,CUSIP,ISIN,SEDOL,Price,"
    "Location,Exchange,Currency,Duration,YTM (%),FX Rate,Maturity,Coupon (%),Mod. Duration,Market Currency"
)


def bond_fund(path, count):
    """Made-up corporate bonds, laid out as iShares does. Returns their duration, weighted by value."""
    random = np.random.default_rng(0)
    values, years = random.uniform(1e6, 2e7, count).round(2), random.integers(3, 31, count)
    durations = ((1 - 1.025 ** (-2.0 * years)) / 0.05).round(2)
    rows = [
        f'ISSUER {at % 500},Sector {at % 19},Fixed Income,"{value:,.2f}",'
        f'{100 * value / values.sum():.2f},"{value:,.2f}","{value:,.2f}",{at:09},US{at:010},-,100.00,'
        f'United States,-,USD,{duration},5.00,1.00,"Jun 30, {2025 + life}",5.00,{duration},USD'
        for at, (value, life, duration) in enumerate(zip(values, years, durations, strict=True))
    ]
    path.write_text("\n".join(["A bond fund", 'Fund Holdings as of,"Jun 30, 2025"', " ", HEADER, *rows, ""]))
    return float(values @ durations / values.sum())


def bench_stress(scale, folder):
    count, file = 3000 * scale, folder / "fund.csv"
    duration = bond_fund(file, count)
    command = process(SHOCKBOOK, "stress", file, "--json")
    (ours, text), (theirs, _) = race(command, process(sys.executable, "-c", "import pandas, sqlmodel"))
    found = {one["id"]: one["percent"] for one in json.loads(text)["scenarios"]}
    # Convexity cancels between the two.
    assert abs((found["rates-down-100bp"] - found["rates-up-100bp"]) / 2 - duration) < 0.05
    yield Ratio(f"stress, {count:,} bonds", "importing pandas and sqlmodel", ours, theirs, at_most=3)
