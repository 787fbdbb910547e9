"""What kind of thing each holding is, from its asset class or else from its name and terms."""

import re

import numpy as np
import pandas as pd

from shockbook_plugins.formats.holdings.funds import FUNDS, UNLIKE_SHARES
from shockbook_plugins.formats.holdings.regions import HOME_OF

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
    r"|(?:^|\| )(?:CALL|PUT) [^|]*\d|\d (?:CALL|PUT)\b"
)
_CASH = (
    r"^(?:[A-Z]{3} |FUTURES )?CASH(?:$| ?\(| (?:&|AND) (?!CARRY)| (?:BALANCE|COLLATERAL|ACCOUNT)\b)"
    r"|MONEY (?:MARKET|MKT|FUND)|\bMM(?:KT|F|DA\d*)\b|PENDING ACTIVITY|\bSWEEP\b|FINANCIAL SQUARE"
    r"|LIQUIDITY FUND|CASH (?:RESERVES|CENTRAL)|NET OTHER ASSETS|\bFDIC\b|(?:BANK|INSURED) DEPOSIT"
    r"|SETTLEMENT FUND|^CORE (?:POSITION|ACCOUNT)"
    r"|^(?:U\.?S\.? DOLLARS?|EURO|POUND STERLING|JAPANESE YEN|SWISS FRANC|CANADIAN DOLLAR)$"
)
_MONEY = "|".join(["CASH", *HOME_OF])
_OF_MONEY = (
    "AND|AVAILABLE|BALANCES?|BROKERAGE|CREDIT|CUR|CURRENCY|DEPOSITS?|DOLLARS?|EQUIV[A-Z]*|FOR|FREE|HAND|HELD|"
    "IN|INVEST[A-Z]*|NET|ON|OTHER|SETTLED|TO|TRADE|UNINVESTED|UNSETTLED|US"
)
_ONLY_MONEY = rf"^[^A-Z]*(?:(?:{_OF_MONEY})[^A-Z]+)*(?:{_MONEY})(?:[^A-Z]+(?:{_MONEY}|{_OF_MONEY}))*[^A-Z]*$"
"""Such as Uninvested cash or CUR:USD. Cash Converters has a word of another kind."""
_FUND = (
    r"\|.*\b(?:ETF|ETN|FUND|FDS?|UCITS|ISHARES|SPDR|PROSHARES|DIREXION|XTRACKERS|ADMIRAL|INDEX|IDX)\b"
    r"|^[A-Z]{4}X \|"
)
_FUND_UNLESS_COMPANY = (
    r"^(?:VANGUARD|PIMCO|VANECK|GLOBAL X|GRAYSCALE)\b"
    r"|.\b(?:BONDS?|BD|TREASURY|T-BILL|MUNI|MUNICIPAL|TIPS|CLO)\b"
    r"|HIGH YIELD|FLOATING RATE|(?:SHORT|FIXED|PREMIUM) (?:INCOME|MATURITY|DURATION)|SENIOR LOAN|TOTAL RETURN"
    r"|(?:GOLD|SILVER|BITCOIN|ETHEREUM) TRUST|\b\d(?:\.\d+)?X\b|\bINVERSE\b|.\b(?:BULL|BEAR)ISH\b"
)
_COMPANY = (
    r"\b(?:INC|CORP|CORPORATION|CO|COMPANY|PLC|LTD|LIMITED|GROUP|HOLDINGS?|AG|SA|SE|NV|ASA|AB|SPA)\.?"
    r"(?: (?:COM|NEW|ORD|ADR|(?:CL|CLASS) [A-C]))*$"
)
_FUTURE = r"^/[A-Z]|\bE-?MINI\b|\bFUT\b"
_NO_SECURITY = r"[a-z]{3} [A-Za-z]{3}.*\|$|(?i:\|(?:bitcoin|ethereum)$)|^(?:BTC|ETH)[-/]?USD\|"
_COUPON, _DUE = r"(\d+(?:\.\d+)?) ?%", r"(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b"
_DATED = r"\d ?%.*(?:\d/\d|\b20\d\d\b)|\bDUE \d|\|.*\d\d?/\d\d?/\d\d|\d \d\d/\d\d$"
_BOND = r"\bTREAS\w* (?:BILL|NOTE|NTS|BOND|BDS)|^\d{3}[0-9A-Z]{5}\d \|"
TICKER = r"^[A-Z]{1,5}(?:[-./ ][A-Z]{1,3})?$"
_KNOWN = [*(FUNDS.keys() | UNLIKE_SHARES) - {"CASH", "SHARE"}]


def matches(text: pd.Series, pattern: str) -> np.ndarray:
    codes, distinct = pd.factorize(text)
    return np.asarray(np.array(distinct.str.contains(pattern), dtype=bool)[codes])


def kinds_of(held: pd.DataFrame, matures: np.ndarray, counted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`share`, `bond`, `cash`, `fund`, `future`, `option` or `other`; and which rows are priced as funds are.

    `matures` marks the rows with a maturity, and `counted` those with a quantity. A fund with a duration is
    of the kind `bond`.
    """
    classes = {one: _stated(one.lower()) for one in held["asset_class"].unique()}
    stated = held["asset_class"].map(classes).to_numpy(dtype=object)
    if ((stated == "bond") & matures | (stated == "cash")).all():
        return np.asarray(stated), np.zeros(len(held), dtype=bool)
    ticker, name, price = held["ticker"].str.upper(), held["name"].str.upper(), held["price"].to_numpy()
    words, label, free = ticker + " | " + name, name.where(name != "", ticker), stated == ""
    has_terms = matures | ((held["duration"].fillna(0) != 0) | (held["coupon"] > 0)).to_numpy()
    dated, company, listed = matches(words, _DATED), matches(name, _COMPANY), matches(ticker, TICKER)
    # A bond's ticker is its issuer's, which may be a fund's as well.
    one_issue = dated | (matures & ~matches(name, r"\bETF\b"))
    known = ticker.isin(_KNOWN).to_numpy() & ~one_issue
    # A company in a sector of its own may have Fund or Index in its name.
    fund = matches(words, _FUND) & ~matches(held["sector"], "(?i)real estate|technology|industrials")
    fund |= (
        listed & ~company & matches(name, _FUND_UNLESS_COMPANY) & ~matches(name, r"^U\.?S\.? TREAS|^UNITED")
    )
    fund &= ~one_issue
    # CASH and USD are tickers too, and ALL and PEN are both shares and currencies.
    at_par = np.isnan(price) | (price == 1)
    traded = (name == "").to_numpy() & listed & ~at_par & ~ticker.isin(["EUR", "GBP", "JPY", "CHF", "CAD"])
    cash = (matches(label, _CASH) | matches(label, _ONLY_MONEY) & (at_par | (name == ""))) & ~traded
    cash &= ~((name == "") & ticker.isin(["ALL", "PEN", "COP", "RON"]))
    cash |= matches(ticker, r"^[A-Z]{3}XX$") | (price == 1) & matches(ticker, r"^(?:F?CASH|CORE|USD)$")
    cash |= ~listed & at_par & matches(ticker, _ONLY_MONEY)
    bond = free & (has_terms | dated | matches(words, _BOND))
    unsized = ~counted & np.isnan(price)
    coded = (held["position"] != held["name"]) & (held["position"] != held["ticker"])
    symbol = (ticker != "") & ~matches(held["ticker"], r"^[A-Z][a-z]{3}")
    described = company | symbol | coded | (held["sector"] != "") | (held["location"] != "")
    rules = [
        ("option", free & matches(words, _OPTION)),
        ("future", free & matches(words, _FUTURE)),
        ("cash", (free | (stated == "fund")) & cash & ~dated),
        ("fund", known & (bond | (stated == "bond") | matches(held["asset_class"], "(?i)commodit|altern"))),
        # Publishers class a fund by what it holds.
        ("fund", fund & (free | (stated == "share") | (stated == "bond")) & ~has_terms),
        ("bond", bond),
        # A broker's own line, such as Margin Balance, has words where a symbol would be.
        ("other", free & matches(held["ticker"] + "|" + held["name"], _NO_SECURITY)),
        ("other", free & unsized & ~described),
        ("share", free),
    ]
    kinds = np.select([np.asarray(rows) for _, rows in rules], [kind for kind, _ in rules], stated)
    return kinds.astype(object), fund | known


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
