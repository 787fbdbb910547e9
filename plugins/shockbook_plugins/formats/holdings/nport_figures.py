"""Item B.3 of Form N-PORT: the fund's own change in value for a move of rates or spreads, by maturity."""

import math
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from shockbook.errors import BadInput
from shockbook.extension.context import Context
from shockbook.files.options import unsettled
from shockbook_plugins.formats.holdings.bonds import Bonds
from shockbook_plugins.formats.holdings.params import NportParams
from shockbook_plugins.formats.holdings.regions import currency_code

_PERIODS = {
    "3Mon": ("3M", 0.25),
    "1Yr": ("1Y", 1),
    "5Yr": ("5Y", 5),
    "10Yr": ("10Y", 10),
    "30Yr": ("30Y", 30),
}
_SPREADS = {
    "creditSprdRiskInvstGrade": ("IG", "Investment-grade"),
    "creditSprdRiskNonInvstGrade": ("HY", "High-yield"),
}
_MORTGAGE_DURATION = 5.0


def number(text: str | None, place: str) -> float:
    """NaN for what the form lets a filer leave out or withhold."""
    if text is None or text.strip() in ("", "N/A", "XXXX"):
        return math.nan
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise BadInput(f"{place}: {text[:40]!r} is not a number. Download the filing again.")


def figures(fund: Element, held: pd.DataFrame, params: NportParams, context: Context) -> list[dict[str, Any]]:
    """Holdings of the kinds `rate` and `spread`. None if the fund reports no figures for rates."""
    rates = []
    for metric in fund.iterfind("curMetrics/curMetric"):
        code = currency_code((metric.findtext("curCd") or "").strip())
        small, large = _periods(metric.find("intrstRtRiskdv01")), _periods(metric.find("intrstRtRiskdv100"))
        # DV100 is nearer the size of a stress, but only where it is on the scale that its name says.
        usable = large.any() and (not small.any() or 50 < np.abs(large).sum() / np.abs(small).sum() < 200)
        rates += _rows(large / 100 if usable else small, f"{code} rates", kind="rate", currency=code)
    if not rates:
        return []
    spreads = [
        row
        for tag, (rating, name) in _SPREADS.items()
        for row in _rows(_periods(fund.find(tag)), f"{name} spreads", kind="spread", rating=rating)
    ]
    signs = (
        (-1, -1)
        if params.sign == "loss"
        else (1, 1)
        if params.sign
        else _signs(held, rates, spreads, context)
    )
    context.note(
        "Rates and spreads are the fund's own figures, with no convexity. They take in its derivatives."
    )
    if (
        spreads
        and held["value"][held["sector"] == "Agency"].sum()
        > 0.1 * held["value"][held["kind"] == "bond"].sum()
    ):
        context.note(
            "The fund's spread figure may take in agencies' mortgages, which widen less than its factor."
        )
    return [
        row | {"value": sign * row["value"]}
        for sign, rows in zip(signs, (rates, spreads), strict=True)
        for row in rows
    ]


def _periods(element: Element | None) -> np.ndarray:
    if element is None:
        return np.zeros(len(_PERIODS))
    return np.nan_to_num([number(element.get(f"period{one}"), element.tag) for one in _PERIODS])


def _rows(values: np.ndarray, name: str, **columns: str) -> list[dict[str, Any]]:
    return [
        {"position": f"{name} {tenor}", "asset_class": "Debt", "years": years, "value": value, **columns}
        for (tenor, years), value in zip(_PERIODS.values(), values.tolist(), strict=True)
        if value
    ]


def _signs(
    held: pd.DataFrame, rates: list[dict[str, Any]], spreads: list[dict[str, Any]], context: Context
) -> tuple[float, float]:
    """What turns the figures for rates, and those for spreads, into gains for a rise.

    The form does not say which way the move goes, and filers differ. Bonds that are held lose in a rise. That
    settles it, unless derivatives could have turned the total: one set of figures then speaks for the other.
    """
    bonds = held[(held["kind"] == "bond") & held["years"].notna()]
    duration = Bonds.of(bonds).duration if len(bonds) else np.zeros(0)
    duration = np.where(bonds["asset_class"] == "MBS", np.minimum(duration, _MORTGAGE_DURATION), duration)
    gains = -bonds["value"] * duration / 1e4

    def settled(rows: list[dict[str, Any]], expected: float, derivative: str) -> float:
        ratio = sum(row["value"] for row in rows) / expected if expected else 0.0
        plain = 1 / 3 < abs(ratio) < 3 or not (held["asset_class"] == derivative).any()
        return float(np.sign(ratio)) if plain else 0.0

    of_rates = settled(rates, gains[~bonds["name"].str.endswith(" FRN")].sum(), "Rate derivative")
    of_spreads = settled(spreads, gains[bonds["sector"] != "Treasury"].sum(), "Credit derivative")
    turned = (
        of_rates * of_spreads < 0 and held["asset_class"].isin(["Rate derivative", "Credit derivative"]).any()
    )
    if turned or not (of_rates or of_spreads):
        raise unsettled(
            ("params", "sign"),
            f"The fund's figures for 1bp of rates add up to {sum(row['value'] for row in rates):,.0f}, and "
            "its holdings do not show whether a positive figure is a loss or a gain when rates rise. Pass "
            "--set sign=loss or sign=gain.",
        )
    word = "loss" if (of_rates or of_spreads) < 0 else "gain"
    context.note(
        f"By the fund's bonds, a positive figure is a {word} when rates rise. If not, pass --set sign=."
    )
    return of_rates or of_spreads, of_spreads or of_rates
