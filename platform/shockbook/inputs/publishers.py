"""What a series of a history file is, by its name or, where that means nothing alone, by its file."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

from shockbook.files.tables import Table
from shockbook.market.standard import NOT_STANDARD, SERIES, definition_of, signed_id

_TREASURY_HEADER = re.compile(r"(\d+(?:\.\d+)?) (MO|MONTH|YR)")
_TREASURY_HEADERS = {"3 MO", "6 MO", "1 YR", "2 YR", "3 YR", "5 YR", "7 YR", "10 YR"}
_NOT_TREASURY = re.compile(
    r"gilt|bund|jgb|swap|\bois\b|\b(uk|gbp|eur|euro|jpy|cad|aud|chf|real|tips|zero|muni|corp\w*)\b"
    r"|german|japan|canad|austral|brit|sterling"
)
_ECB_HEADERS = {"USD", "JPY", "CZK", "DKK", "GBP", "HUF", "PLN", "SEK", "CHF", "NOK"}
_RELATIVE = re.compile(r"(?i)\d+(\.\d+)?([ _]?(d|w|wk|m|mo|month|y|yr|year)s?)?|[a-z]{3}")
_IN_FILE_NAMES = re.compile(
    r"\b(yahoo|yfinance\d?|stooq|cboe|bloomberg|investing|fred|eia|history|historical|data|prices?|daily|d)\b"
    r"|\(\d+\)"
)
_SPOT = re.compile(r"(?i)spot|^(dcoil|dhhng|rwtc|rbrte|rngwhhd|xa[ug])")
_FUTURE = re.compile(r"(?i)future|front month|^[a-z]{2}[=._ ]f$|comdty")


@dataclass(frozen=True)
class Recognised:
    definition: dict[str, str]
    why: str
    quoted: str = ""
    """How the publisher quotes it, where the name is a publisher's own."""

    @property
    def standard(self) -> str:
        """The series' signed id, if it is a standard one."""
        return "" if self.definition["standard"] == NOT_STANDARD else self.definition["standard"]


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).upper().replace("_", " ").split())


def needs_context(name: str) -> bool:
    """Whether it is a bare tenor or currency, which is another series in another publisher's file."""
    return bool(_RELATIVE.fullmatch(name := _plain(name))) and (not name.isalpha() or f"EUR{name}" in SERIES)


def delivery(*names: str) -> str:
    """`spot` or `front month`, if a commodity's names say which price it is."""
    kinds = (("spot", _SPOT), ("front month", _FUTURE))
    return next((kind for name in names for kind, pattern in kinds if pattern.search(name)), "")


def by_name(name: str) -> Recognised | None:
    if not (signed := signed_id(name)):
        return None
    row, plain = definition_of(signed), re.sub(r"[\W_]", "", name).upper()
    why = f"{name} is the standard series {signed.removeprefix('-')}" + ", inverted" * signed.startswith("-")
    if row["asset_class"] == "commodity":
        row["name"] = f"{row['name']} {delivery(name)}".strip()
    # Anyone may call a column UST_10Y, and quote it as they like.
    anyones = " " in name or plain in (signed.replace("_", ""), f"US{row['tenor']}")
    return Recognised(row, why, "percent" if row["quoted"] == "percent" and not anyones else "")


class Publisher:
    """The names of one file."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._stem = table.path.stem.lower().replace("_", " ")
        self._headers = set(map(_plain, table.columns))
        self.of_another_issuer = bool(_NOT_TREASURY.search(self._stem))
        """Whether the file's name says that its tenors are not the US Treasury's par curve."""

    def recognise(self, name: str) -> Recognised | None:
        if needs_context(name):
            name = _plain(name)
            return self._treasury(name) or self._ecb(name) or self._bank_of_england(name)
        return by_name(name) or (by_name("RWTC") if name == "Spot" and "rwtc" in self._stem else None)

    @cached_property
    def file_name(self) -> str:
        """The standard series that the file is named after, as in `VIX_History.csv` or `^spx_d.csv`."""
        name = " ".join(_IN_FILE_NAMES.sub(" ", self._stem).split()).upper()
        return name if signed_id(name) else ""

    def _treasury(self, name: str) -> Recognised | None:
        # Its file of real yields has the same name, but no bills.
        named = "treasury" in self._stem and "3 MO" in self._headers
        ours = (named or self._headers >= _TREASURY_HEADERS) and not self.of_another_issuer
        if not ours or not (found := _TREASURY_HEADER.fullmatch(name)):
            return None
        tenor = "6W" if name.startswith("1.5 M") else f"{found[1]}{found[2][0]}"
        return _point("UST", tenor, "the US Treasury's par yield curve")

    def _ecb(self, name: str) -> Recognised | None:
        named = re.search(r"eurofxref|\becb\b", self._stem)
        if f"EUR{name}" in SERIES and "EUR" not in self._headers and (named or self._headers >= _ECB_HEADERS):
            return Recognised(definition_of(f"EUR{name}"), "the ECB's reference rates are per euro")
        return None

    def _bank_of_england(self, name: str) -> Recognised | None:
        title = next((one.text for one in self._table.skipped if one.text.startswith("UK ")), "")
        if "YEARS:" not in self._headers or "curve" not in title or not name.replace(".", "").isdigit():
            return None
        months, why = round(12 * float(name)), f"the Bank of England's {title}"
        tenor = f"{months}M" if months % 12 else f"{months // 12}Y"
        if title.startswith("UK nominal spot curve"):
            return _point("GILT", tenor, why)
        # With no tenor, so that it is no point of the curve that discounts sterling.
        row = {"name": f"{title}, {tenor}", "asset_class": "rates", "unit": "bp", "quoted": "percent"}
        return Recognised(row | {"currency": "GBP", "standard": NOT_STANDARD}, why, "percent")


def _point(curve: str, tenor: str, why: str) -> Recognised:
    """A point of a standard curve, whether or not the catalogue has its tenor."""
    if f"{curve}_{tenor}" in SERIES:
        return Recognised(definition_of(f"{curve}_{tenor}"), why, "percent")
    row = definition_of(f"{curve}_10Y")
    other = {"name": row["name"].replace("10-year", tenor), "tenor": tenor, "standard": NOT_STANDARD}
    return Recognised(row | other, why, "percent")
