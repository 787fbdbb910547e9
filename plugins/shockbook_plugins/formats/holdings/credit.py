"""Which bonds carry a spread, and which of those are high yield."""

import re

import numpy as np
import pandas as pd

from shockbook_plugins.formats.holdings.kinds import grade_of, matches
from shockbook_plugins.formats.holdings.links import Links
from shockbook_plugins.formats.holdings.regions import CURRENCY_OF, PERIPHERY

_STATE = r"(?i)^(?:treasur|government$|government bond|govt|sovereign|gilt)"
_STATE_NAMES = r"^(?:U\.?S\.? |UNITED STATES |UK )?TREAS|^UST |\bGILT\b|^BUNDESREPUB|^T \d"
_AGENCY = r"(?i)^(?:agency(?: fixed rate| mbs| cmo)?$|mbs|supranational|cash and/or derivatives)"
_JUNK_TITLE = r"(?i)high.?yield|\bHY\b|junk|fallen angel|(?:senior|bank|leveraged) loan"
_WIDE = 2.0
"""Points over cash. A fund's short bonds that yield more than this are taken for high yield."""
_HIGH = 7.0
"""The same, for a file that has no yield on cash."""


def is_safe(held: pd.DataFrame, words: pd.Series, links: Links) -> np.ndarray:
    """Governments in their own currency, agencies and cash."""
    state = (
        matches(held["sector"], _STATE) | matches(held["asset_class"], _STATE) | matches(words, _STATE_NAMES)
    )
    home = held["country"].map(CURRENCY_OF).fillna(held["currency"]) == held["currency"]
    agency = matches(held["sector"], _AGENCY)
    if (agency & (held["kind"] == "bond") & ~held["safe"]).any():
        links.context.note("Agencies' bonds and mortgages have rate risk, and no spread.")
    own = state & (home & ~held["country"].isin(PERIPHERY)).to_numpy()
    return np.asarray(own | agency | (held["safe"] | (held["kind"] == "cash")).to_numpy())


def is_high_yield(
    held: pd.DataFrame, words: pd.Series, risky: np.ndarray, title: str, links: Links
) -> np.ndarray:
    grades = (
        held["rating"].map({one: grade_of(one) for one in held["rating"].unique()}).to_numpy(dtype=object)
    )
    if links.params.grade is None:
        grades = np.where((grades == "") & matches(words, rf"{_JUNK_TITLE}|term loan"), "high_yield", grades)
    if (unrated := risky & (grades == "")).any():
        grades = np.where(unrated, links.params.grade or _unrated(held, unrated, title, links), grades)
    return np.asarray(grades == "high_yield")


def _unrated(held: pd.DataFrame, unrated: np.ndarray, title: str, links: Links) -> str:
    if links.params.spread_factor:
        return "investment"
    # Short bonds, so that the slope of the curve is not taken for a spread.
    short = unrated & (held["duration"].fillna(held["years"]) < 5).to_numpy()
    typical = held["ytm"][short if short.any() else unrated].median()
    cash = held["ytm"][(held["kind"] == "cash") & (held["ytm"] > 0)].median()
    grade, why = "investment", ""
    if re.search(_JUNK_TITLE, title):
        grade, why = "high_yield", ", by the fund's name"
    elif not re.search("(?i)investment.grade", title) and typical > (
        _HIGH if np.isnan(cash) else cash + _WIDE
    ):
        grade, why = "high_yield", f", since they yield {typical:.1f}%"
    words, other = (
        ("high yield", "investment") if grade == "high_yield" else ("investment grade", "high_yield")
    )
    links.context.note(f"Bonds with no rating are taken as {words}{why}. If not, pass --set grade={other}.")
    return grade
