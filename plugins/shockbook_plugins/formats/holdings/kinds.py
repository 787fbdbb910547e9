"""What kind of thing each holding is, from its asset class or else from its name and terms."""

import re

import numpy as np
import pandas as pd

_STATED = {
    "option": r"option|warrant|^(opt|fop|war)$",
    "future": r"future|^fut$",
    "other": r"swap|forward|^fx$|^cfd|convertible|crypto|commodit|alternative|private",
    "cash": r"cash(?! (equit|bond))|money market|^forex$|deposit(?!.ry)|^repo|currenc",
    "fund": r"fund|\betfs?\b|\betp\b|unit trust",
    "bond": r"fixed.income|bond|debt|\b(note|bill)s?\b|treasur|loan|^(cd|mbs|abs|corporates?|govt|muni.*)$",
    "share": r"equit|stock|share|^stk$|common|preferred|reit|\b[ag]drs?\b|deposit.ry|right|ment trust",
}
_OPTION = (
    r"^-?[A-Z.]{1,6} *\d{6}[CP]\d|\d\d/\d\d/\d{2,4} [\d.]+ [CP]\b|\d\d[A-Z]{3}\d\d [\d.]+ [CP]\b"
    r"|(?:^|\| )(?:CALL|PUT) .*\d|\d (?:CALL|PUT)\b"
)
_CASH = (
    r"^(?:[A-Z]{3} |FUTURES )?CASH(?:$| ?\(| (?:&|AND|BALANCE|COLLATERAL|ACCOUNT)\b)"
    r"|MONEY (?:MARKET|MKT|FUND)|PENDING ACTIVITY|\bSWEEP\b|FINANCIAL SQUARE|LIQUIDITY FUND"
    r"|CASH (?:RESERVES|CENTRAL)|NET OTHER ASSETS"
    r"|^(?:U\.?S\.? DOLLARS?|EURO|POUND STERLING|JAPANESE YEN|SWISS FRANC|CANADIAN DOLLAR)$"
)
_FUND = r"\|.*\b(?:ETF|ETN|FUND|FDS?|UCITS|ISHARES|SPDR|PROSHARES|DIREXION|ADMIRAL|INDEX|IDX)\b|^[A-Z]{4}X \|"
_FUTURE = r"^/[A-Z]|\bE-?MINI\b|\bFUT\b"
_NO_SECURITY = r"[a-z]{3} [A-Za-z]{3}.*\|$|(?i:\|(?:bitcoin|ethereum)$)"
_COUPON, _DUE = r"(\d+(?:\.\d+)?) ?%", r"(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b"


def matches(text: pd.Series, pattern: str) -> np.ndarray:
    codes, distinct = pd.factorize(text)
    return np.asarray(np.array(distinct.str.contains(pattern), dtype=bool)[codes])


def kinds_of(held: pd.DataFrame, has_terms: np.ndarray) -> np.ndarray:
    """`share`, `bond`, `cash`, `fund`, `future`, `option` or `other`."""
    known = {one: _stated(one.lower()) for one in held["asset_class"].unique()}
    stated = held["asset_class"].map(known).to_numpy(dtype=object)
    if ((stated == "bond") & has_terms | (stated == "cash")).all():
        return np.asarray(stated)
    words = (held["ticker"] + " | " + held["name"]).str.upper()
    label = held["name"].where(held["name"] != "", held["ticker"]).str.upper()
    # A company in a sector of its own may have Fund or Index in its name.
    fund = matches(words, _FUND) & ~matches(held["sector"], "(?i)real estate|technology|industrials")
    free = stated == ""
    dated = matches(
        words, r"\d ?%.*\d/\d|\bDUE \d|\bTREAS\w* (?:BILL|NOTE|NTS|BOND|BDS)|^\d{3}[0-9A-Z]{5}\d \|"
    )
    rules = {
        "option": free & matches(words, _OPTION),
        "future": free & matches(words, _FUTURE),
        "cash": (free | (stated == "fund")) & matches(label, _CASH),
        # Publishers class a fund by what it holds.
        "fund": fund & (free | (stated == "share") | (stated == "bond")) & ~has_terms & ~dated,
        "bond": free & (has_terms | dated),
        # A broker's own line, such as Margin Balance, has words where a symbol would be.
        "other": free & matches(held["ticker"] + "|" + held["name"], _NO_SECURITY),
        "share": free,
    }
    return np.select(list(rules.values()), list(rules), stated).astype(object)


def is_cash(name: str) -> bool:
    return bool(re.search(_CASH, name.upper()))


def terms_in(name: str) -> tuple[float, np.datetime64]:
    """The coupon and maturity in a US broker's `TREASURY NOTE 4.25% 11/15/2034`."""
    coupon, due = re.search(_COUPON, name), re.findall(_DUE, name)
    rate = float(coupon[1]) if coupon else 0.0 if re.search(r"(?i)\bbills?\b|zero|strip", name) else np.nan
    try:
        month, day, year = map(int, due[-1])
        return rate, np.datetime64(f"{year if year > 99 else 2000 + year}-{month:02}-{day:02}")
    except (IndexError, ValueError):
        return rate, np.datetime64("NaT", "D")


def strike_in(words: str) -> float:
    """The strike in an option's symbol or name."""
    if listed := re.search(r"\d{6}[CP](\d{8})\b", words):
        return int(listed[1]) / 1000
    found = re.search(r"\d{6}[CP](\d+(?:\.\d+)?)|(\d+(?:\.\d+)?) (?:[CP]|CALL|PUT)\b", words)
    return float(found[1] or found[2]) if found else np.nan


def grade_of(rating: str) -> str:
    """`investment` or `high_yield`, in any agency's letters. Empty for no rating."""
    text = rating.strip().upper()
    if re.match(r"(BBB|BAA|A{1,3})(?![A-Z])|IG\b|INVESTMENT|P-?[123]", text):
        return "investment"
    return "high_yield" if re.match(r"(BB?|BA|C{1,3}|CAA?|S?D)(?![A-Z])|HY\b|HIGH.Y|NON.INV", text) else ""


def _stated(asset_class: str) -> str:
    found = (kind for kind, pattern in _STATED.items() if re.search(pattern, asset_class))
    return next(found, "other") if asset_class else ""
