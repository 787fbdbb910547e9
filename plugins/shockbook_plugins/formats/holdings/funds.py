"""Well-known index funds and futures, as the few holdings that they behave like.

Weights and durations are round figures, typical of the 2020s. A fund's own file takes their place.
"""

import re
from typing import Any

Part = dict[str, Any]
"""Columns of a holding, and its `weight` in the fund."""


def _shares(**weights: float) -> list[Part]:
    total = sum(weights.values())
    return [{"kind": "share", "country": code, "weight": weight / total} for code, weight in weights.items()]


def _index(*names: str) -> list[Part]:
    return [{"kind": "index", "country": "US", "follows": " ".join(names), "weight": 1.0}]


def _bonds(duration: float, sector: str, weight: float = 1.0, rating: str = "") -> list[Part]:
    return [
        {
            "kind": "bond",
            "country": "US",
            "duration": duration,
            "sector": sector,
            "rating": rating,
            "weight": weight,
        }
    ]


def _mix(*funds: tuple[float, list[Part]]) -> list[Part]:
    return [part | {"weight": weight * part["weight"]} for weight, parts in funds for part in parts]


_EUROPE = {"EU": 33, "GB": 15, "CH": 10, "SE": 4, "DK": 3}
_EAFE = _shares(**_EUROPE, JP=23, AU=7, HK=2)
_EMERGING = _shares(CN=28, TW=19, IN=18, KR=11, BR=5, SA=4, ZA=3, MX=2)
_ABROAD = _mix((0.65, _EAFE), (0.08, _shares(CA=1)), (0.27, _EMERGING))
_SECTORS = {
    "Materials": "XLB VAW",
    "Energy": "XLE VDE",
    "Financials": "XLF VFH",
    "Industrials": "XLI VIS",
    "Information Technology": "XLK VGT",
    "Consumer Staples": "XLP VDC",
    "Utilities": "XLU VPU",
    "Health Care": "XLV VHT",
    "Consumer Discretionary": "XLY VCR",
    "Communication": "XLC VOX",
    "Real Estate": "XLRE VNQ",
}
SECTOR_FUNDS = {sector.lower(): tickers.split()[0] for sector, tickers in _SECTORS.items()}
_GROUPS: dict[str, list[Part]] = {
    "SPX SPY IVV VOO SPLG VFIAX VFINX FXAIX SWPPX CSPX VUSA VUAA VTI VTSAX ITOT SCHB SCHX FSKAX FZROX SWTSX "
    "IWB IWV VV DIA RSP VTV VUG IWD IWF VIG VYM SCHD": _index(),
    "QQQ QQQM": _index("^NDX", "^IXIC", "XLK"),
    "IWM VTWO IJR VB": _index("^RUT"),
    "EFA IEFA": _EAFE,
    "VEA SCHF VTMGX": _mix((0.9, _EAFE), (0.1, _shares(CA=1))),
    "VGK IEUR": _shares(**_EUROPE),
    "EZU FEZ": _shares(EU=1),
    "EWJ": _shares(JP=1),
    "EWU": _shares(GB=1),
    "EEM IEMG VWO SCHE VEMAX": _EMERGING,
    "VXUS VTIAX IXUS VEU ACWX FTIHX FZILX": _ABROAD,
    "VT VTWAX ACWI VWRL VWCE": _mix((0.62, _index()), (0.38, _ABROAD)),
    "URTH IWDA SWDA": _mix((0.7, _index()), (0.27, _EAFE), (0.03, _shares(CA=1))),
    "AGG BND SCHZ VBTLX FXNAX": _bonds(6, "Treasury", 0.7) + _bonds(6, "Corporate", 0.3, "A"),
    "LQD": _bonds(8, "Corporate", rating="A"),
    "VCIT IGIB": _bonds(6, "Corporate", rating="A"),
    "VCSH IGSB": _bonds(2.6, "Corporate", rating="A"),
    "HYG JNK USHY": _bonds(3.3, "Corporate", rating="B"),
    "TLT": _bonds(16.5, "Treasury"),
    "VGLT": _bonds(15, "Treasury"),
    "IEF": _bonds(7.3, "Treasury"),
    "GOVT": _bonds(6, "Treasury"),
    "VGIT IEI": _bonds(4.7, "Treasury"),
    "SHY VGSH SCHO": _bonds(1.9, "Treasury"),
    "BIL SGOV": _bonds(0.1, "Treasury"),
    "GLD IAU GLDM SGOL": [{"kind": "commodity", "follows": "GOLD", "weight": 1.0}],
    "SPAXX FDRXX FZFXX FCASH SWVXX SNVXX VMFXX VUSXX CASH": [{"kind": "cash", "weight": 1.0}],
    "SHARE": [{"kind": "share", "weight": 1.0}],
    **{tickers: [_shares(US=1)[0] | {"sector": sector}] for sector, tickers in _SECTORS.items()},
}
FUNDS = {ticker: parts for tickers, parts in _GROUPS.items() for ticker in tickers.split()}
_UNLIKE = """TQQQ SQQQ QLD QID PSQ UPRO SPXL SPXU SPXS SSO SDS SH SOXL SOXS TNA TZA TMF TBT
VXX UVXY SVXY VIXY MUB VTEB TIP VTIP SCHP EMB BNDX BKLN MBB SLV USO UNG DBC IBIT GBTC USD
BIV BSV BLV EDV ZROZ TLH SCHR SCHQ SPTL SPTI SPTS SPAB SPSB SPIB SPLB VCLT USIG IUSB IAGG BNDW VMBS VWOB STIP
SHV USFR TFLO TBIL FLOT JPST MINT ICSH JAAA SRLN SJNK SHYG ANGL HYLB HYD PFF PDBC GSG DBA PPLT PHYS PSLV UUP
FBTC BITO ETHA BTC ETH TBF TMV SDOW UDOW DOG RWM NVDL TSLL"""
UNLIKE_SHARES = set(_UNLIKE.split())
"""Funds that nothing here resembles, and that a file with no names would pass off as shares."""

_NOT_PLAIN = re.compile(
    r"\dX\b|ULTRA|INVERSE|SHORT|BEAR|BULL|HEDGE|COVERED|BUFFER|INCOME|VIX|VOL|DIVIDEND|BOND|DEBT"
    r"|\b(?:BD|GOVT?|CORP|CALL|PUT)|SOVEREIGN|LOCAL|YIELD|LEVERAG"
)
_INDICES = {
    r"EMER|MSCI EM\b": "EEM",
    r"EAFE": "EFA",
    r"MSCI WORLD": "URTH",
    r"S&?P ?500|500 INDEX|TOTAL (US )?(STOCK|STK) (MARKET|MKT)|^/?M?ES[FGHJKMNQUVXZ]\d": "SPY",
    r"NASDAQ.?100|^/?M?NQ[FGHJKMNQUVXZ]\d": "QQQ",
    r"RUSSELL 2000|^/?RTY[FGHJKMNQUVXZ]\d": "IWM",
    r"EURO STOXX|\bDAX\b": "EZU",
    r"FTSE 100": "EWU",
    r"NIKKEI|TOPIX": "EWJ",
}


def tracked(name: str) -> str:
    """The well-known fund that tracks the index in a fund's or a future's name, if there is one."""
    name = name.upper()
    found = (ticker for pattern, ticker in _INDICES.items() if re.search(pattern, name))
    return "" if _NOT_PLAIN.search(name) else next(found, "")
