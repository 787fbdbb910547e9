"""The series that everyone downloads, and what their publishers call them.

A name stands here only if it means one series wherever it is written. `10 Yr`, or the ECB's `JPY`, does not:
`inputs/publishers.py` reads those by their file.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class StandardSeries:
    """The fields up to `sector` are columns of the factor file. Text is empty where there is none."""

    id: str
    name: str
    asset_class: str
    unit: str
    quoted: str = ""
    role: str = ""
    currency: str = ""
    tenor: str = ""
    pair: str = ""
    rate_type: str = ""
    region: str = ""
    """A country in English, or `Euro area`, `Europe`, `Developed markets`, `Emerging markets` or `World`."""
    sector: str = ""
    """A GICS sector."""
    names: tuple[str, ...] = ()
    """What publishers call it."""

    def definition(self) -> dict[str, str]:
        """The row of a factor file that defines it."""
        return {**{key: text for key, text in asdict(self).items() if key != "names"}, "standard": self.id}


_US = "United States"

# id | name | currency | region | other names. A region's main index comes first.
_DEVELOPED = """
SPX|S&P 500|USD|United States|^GSPC;SP500;S&P500;SPX Index;S&P 500 Index
NASDAQ|NASDAQ Composite|USD|United States|^IXIC;NASDAQCOM;CCMP;CCMP Index
NDX|NASDAQ-100|USD|United States|NASDAQ100;NDX Index
DJIA|Dow Jones Industrial Average|USD|United States|^DJI;INDU Index
RUT|Russell 2000|USD|United States|RTY Index
FTSE|FTSE 100|GBP|United Kingdom|FTSE100;FTSE100 Index;UKX;UKX Index
SX5E|EURO STOXX 50|EUR|Euro area|^STOXX50E;EUROSTOXX50;SX5E Index
SXXP|STOXX Europe 600|EUR|Europe|SXXP Index;STOXX 600
DAX|DAX|EUR|Germany|^GDAXI;DAX Index;DAX 30;DAX 40
CAC|CAC 40|EUR|France|^FCHI;CAC40;CAC Index
FTSEMIB|FTSE MIB|EUR|Italy|FTSEMIB.MI;FTSEMIB Index
IBEX35|IBEX 35|EUR|Spain|^IBEX;IBEX Index
AEX|AEX|EUR|Netherlands|AEX Index
SMI|Swiss Market Index|CHF|Switzerland|^SSMI;SMI Index
NIKKEI|Nikkei 225|JPY|Japan|^N225;NIKKEI225;NKY;NKY Index;^NKX
TOPIX|TOPIX|JPY|Japan|TPX Index
HSI|Hang Seng|HKD|Hong Kong|Hang Seng Index;HSI Index
ASX200|S&P/ASX 200|AUD|Australia|^AXJO;AS51 Index;ASX 200
TSX|S&P/TSX Composite|CAD|Canada|^GSPTSE;SPTSX Index
MSCI_WORLD|MSCI World|USD|World|MXWO;MXWO Index
MSCI_EAFE|MSCI EAFE|USD|Developed markets|MXEA;MXEA Index
"""
_EMERGING = """
MSCI_EM|MSCI Emerging Markets|USD|Emerging markets|MXEF;MXEF Index
EEM|Emerging-market equity fund|USD|Emerging markets|EEM.US;EEM US Equity
CSI300|CSI 300|CNY|China|000300.SS;SHSZ300 Index
SHCOMP|Shanghai Composite|CNY|China|000001.SS;SHCOMP Index
NIFTY|Nifty 50|INR|India|^NSEI;NIFTY Index
KOSPI|KOSPI|KRW|South Korea|^KS11;KOSPI Index
TAIEX|TAIEX|TWD|Taiwan|^TWII;TWSE Index
IBOV|Ibovespa|BRL|Brazil|^BVSP;IBOV Index;Bovespa
MEXBOL|S&P/BMV IPC|MXN|Mexico|^MXX;MEXBOL Index
"""
_SECTORS = {
    "XLB": "Materials",
    "XLC": "Communication Services",
    "XLE": "Energy",
    "XLF": "Financials",
    "XLI": "Industrials",
    "XLK": "Information Technology",
    "XLP": "Consumer Staples",
    "XLRE": "Real Estate",
    "XLU": "Utilities",
    "XLV": "Health Care",
    "XLY": "Consumer Discretionary",
}
# id | name | role | currency | other names
_VOLATILITY = """
VIX|S&P 500 implied volatility|equity_vol|USD|VIXCLS;VIX Index
VXN|NASDAQ-100 implied volatility|equity_vol|USD|VXNCLS;VXN Index
VSTOXX|EURO STOXX 50 implied volatility|equity_vol|EUR|V2X;V2TX;V2X Index
MOVE|US Treasury implied volatility|rates_vol|USD|MOVE Index
OVX|Crude oil implied volatility|commodity_vol|USD|OVXCLS;OVX Index
GVZ|Gold implied volatility|commodity_vol|USD|GVZCLS;GVZ Index
"""
_POLICY = """
FED_FUNDS|Effective federal funds rate|safe_rate|USD|DFF;EFFR;RIFSPFF_N.B;RIFSPFF_N.D;FEDL01 Index
SOFR|Secured overnight financing rate|safe_rate|USD|SOFRRATE Index
ECB_DEPOSIT|ECB deposit facility rate|safe_rate|EUR|ECBDFR;FM.D.U2.EUR.4F.KR.DFR.LEV
ESTR|Euro short-term rate|safe_rate|EUR|ECBESTRVOLWGTTRMDMNRT;EST.B.EU000A2X2A25.WT;ESTRON Index
BANK_RATE|Bank of England Bank Rate|safe_rate|GBP|IUDBEDR;UKBRBASE Index
SONIA|Sterling overnight index average|safe_rate|GBP|IUDSOIA;SONIO/N Index
"""
_SPREADS = """
IG_OAS|US investment-grade spread|ig_spread|USD|BAMLC0A0CM
HY_OAS|US high-yield spread|hy_spread|USD|BAMLH0A0HYM2
AAA_OAS|US AAA spread|ig_spread|USD|BAMLC0A1CAAA
AA_OAS|US AA spread|ig_spread|USD|BAMLC0A2CAA
A_OAS|US single-A spread|ig_spread|USD|BAMLC0A3CA
BBB_OAS|US BBB spread|ig_spread|USD|BAMLC0A4CBBB
BB_OAS|US BB spread|hy_spread|USD|BAMLH0A1HYBB
B_OAS|US single-B spread|hy_spread|USD|BAMLH0A2HYB
CCC_OAS|US CCC spread|hy_spread|USD|BAMLH0A3HYC
EUR_HY_OAS|Euro high-yield spread|hy_spread|EUR|BAMLHE00EHYIOAS
EM_OAS|Emerging-market corporate spread|em_spread|USD|BAMLEMCBPIOAS
"""
_SWAP_INDICES = """
CDX_IG|CDX North America investment grade|ig_spread|USD|CDX.NA.IG;CDX.IG
CDX_HY|CDX North America high yield|hy_spread|USD|CDX.NA.HY;CDX.HY
ITRAXX_MAIN|iTraxx Europe|ig_spread|EUR|ITRAXX EUR IG
ITRAXX_XOVER|iTraxx Crossover|hy_spread|EUR|
"""
_BOND_FUNDS = """
LQD|Investment-grade bond fund||USD|LQD.US;LQD US Equity
HYG|High-yield bond fund||USD|HYG.US;HYG US Equity
"""
_COMMODITIES = """
WTI|WTI crude|oil|USD|CL=F;CL.F;CL1 Comdty;DCOILWTICO;RWTC;Cushing, OK WTI Spot Price FOB (Dollars per Barrel)
BRENT|Brent crude|oil|USD|BZ=F;CO1 Comdty;DCOILBRENTEU;RBRTE;Europe Brent Spot Price FOB (Dollars per Barrel)
NATGAS|Henry Hub natural gas||USD|NG=F;NG.F;NG1 Comdty;DHHNGSP;RNGWHHD
GOLD|Gold|gold|USD|GC=F;GC.F;GC1 Comdty;XAUUSD;XAU Curncy
SILVER|Silver||USD|SI=F;SI.F;SI1 Comdty;XAGUSD;XAG Curncy
COPPER|Copper|industrial_metal|USD|HG=F;HG.F;HG1 Comdty
WHEAT|Wheat|agriculture|USD|ZW=F;ZW.F
CORN|Corn|agriculture|USD|ZC=F;ZC.F
SOYBEANS|Soybeans|agriculture|USD|ZS=F;ZS.F
"""
_DOLLAR = "DXY|US dollar index|usd|USD|DX-Y.NYB;DXY Curncy;DXY Index"

_TREASURY = "1M 2M 3M 4M 6M 1Y 2Y 3Y 5Y 7Y 10Y 20Y 30Y"
_ZEROS = "3M 6M 9M 1Y 2Y 3Y 4Y 5Y 6Y 7Y 8Y 9Y 10Y 12Y 15Y 20Y 25Y 30Y"
_BENCHMARKS = "2Y 5Y 10Y 30Y"
# prefix | name | currency | region | rate type | tenors | a publisher's name, by {tenor} or {years}
_CURVES = f"""
UST|US Treasury|USD|United States|par|{_TREASURY}|USGG{{years}}YR Index
EUR_AAA|Euro area AAA government|EUR|Euro area|zero|{_ZEROS}|YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_{{tenor}}
GILT|UK government|GBP|United Kingdom|zero|{_ZEROS}|
JGB|Japanese government|JPY|Japan|par|{_BENCHMARKS}|GJGB{{years}} Index
GOC|Canadian government|CAD|Canada|par|{_BENCHMARKS}|GCAN{{years}}YR Index
ACGB|Australian government|AUD|Australia|par|{_BENCHMARKS}|GACGB{{years}} Index
SWISS|Swiss government|CHF|Switzerland|par_annual|{_BENCHMARKS}|GSWISS{{years:02}} Index
BUND|German government|EUR|Germany|par_annual|{_BENCHMARKS}|GDBR{{years}} Index
"""
_POINTS = {
    "UST_5Y": ("^FVX",),
    "UST_10Y": ("^TNX",),
    "UST_30Y": ("^TYX",),
    "GILT_5Y": ("IUDSNZC",),
    "GILT_10Y": ("IUDMNZC",),
    "GILT_20Y": ("IUDLNZC",),
}

# Each currency with its name in the plural, and FRED's daily series against the dollar.
_CURRENCIES = {
    "major_fx": """EUR euros DEXUSEU;GBP pounds DEXUSUK;AUD Australian dollars DEXUSAL;
        NZD New Zealand dollars DEXUSNZ;CAD Canadian dollars DEXCAUS;SEK Swedish kronor DEXSDUS;
        NOK Norwegian kroner DEXNOUS;DKK Danish kroner DEXDNUS;SGD Singapore dollars DEXSIUS""",
    "haven_fx": "JPY yen DEXJPUS;CHF Swiss francs DEXSZUS",
    "em_fx": """CNY yuan DEXCHUS;CNH offshore yuan;INR Indian rupees DEXINUS;KRW won DEXKOUS;
        TWD Taiwan dollars DEXTAUS;IDR rupiah;MYR ringgit DEXMAUS;PHP Philippine pesos;THB baht DEXTHUS;
        BRL reais DEXBZUS;MXN Mexican pesos DEXMXUS;CLP Chilean pesos;COP Colombian pesos;PEN soles;
        ARS Argentine pesos;ZAR rand DEXSFUS;EGP Egyptian pounds;TRY Turkish lira;RUB roubles;PLN zloty;
        CZK Czech koruny;HUF forints;RON Romanian lei;BGN leva;ILS shekels;ISK Icelandic kronur""",
    # Pegged to the dollar, or no longer issued: a template's fall in other currencies is not theirs.
    "": """HKD Hong Kong dollars DEXHKUS;SAR Saudi riyals;AED dirhams;QAR Qatari riyals;KWD Kuwaiti dinars;
        HRK kuna;CYP Cyprus pounds;EEK kroons;LTL litai;LVL lati;MTL Maltese liri;ROL old Romanian lei;
        SIT tolars;SKK Slovak koruny;TRL old Turkish lira""",
}
_BASE_CURRENCIES = {"EUR": "euro", "GBP": "pound", "AUD": "Australian dollar", "NZD": "New Zealand dollar"}
"""Those that the market quotes in dollars. The rest are quoted per dollar."""


def _rows(text: str) -> Iterator[tuple[str, str, str, str, tuple[str, ...]]]:
    for line in text.strip().splitlines():
        id, name, third, fourth, names = line.split("|")
        yield id, name, third, fourth, tuple(filter(None, names.split(";")))


def _equities() -> Iterator[StandardSeries]:
    for role, text in (("equity", _DEVELOPED), ("em_equity", _EMERGING)):
        for id, name, currency, region, names in _rows(text):
            yield StandardSeries(id, name, "equity", "%", "", role, currency, region=region, names=names)
    for id, sector in _SECTORS.items():
        name, names = f"US {sector.lower().removeprefix('information ')}", (f"{id}.US", f"{id} US Equity")
        yield StandardSeries(id, name, "equity", "%", "", "equity", "USD", "", "", "", _US, sector, names)


def _curves() -> Iterator[StandardSeries]:
    for line in _CURVES.strip().splitlines():
        prefix, issuer, currency, region, rate_type, tenors, pattern = line.split("|")
        for tenor in tenors.split():
            id, count, yearly = f"{prefix}_{tenor}", int(tenor[:-1]), tenor[-1] == "Y"
            term, names = f"{count}-{'year' if yearly else 'month'}", [*_POINTS.get(id, ())]
            if pattern and (yearly or "{tenor}" in pattern):
                names.append(pattern.format(tenor=tenor, years=count))
            if prefix == "UST":
                names += [f"DGS{count}{'' if yearly else 'MO'}", f"RIFLGFC{tenor[-1]}{count:02}_N.B"]
                names += [f"BC_{count}{'YEAR' if yearly else 'MONTH'}", f"UST{tenor}", f"US{tenor}"]
            name = f"{issuer} {term} {'zero rate' if rate_type == 'zero' else 'yield'}"
            point = ("rates", "bp", "percent", "safe_rate", currency, tenor)
            yield StandardSeries(id, name, *point, rate_type=rate_type, region=region, names=tuple(names))


def _exchange_rates() -> Iterator[StandardSeries]:
    crosses = []
    for role, text in _CURRENCIES.items():
        for code, *words in map(str.split, text.split(";")):
            names = [words.pop()] if words[-1].startswith("DEX") else []
            plural = " ".join(words)
            plural = plural[0].upper() + plural[1:]
            ecb = (f"EXR.D.{code}.EUR.SP00.A", f"BBEX3.D.{code}.EUR.BB.AC.000")
            if code == "EUR":
                names += [name.replace("D.EUR.", "D.USD.") for name in ecb]
            else:
                # No role: those are of a currency's value in dollars.
                crosses.append(_rate(f"EUR{code}", f"{plural} per euro", "", code, *ecb))
            names.append(f"{code} Curncy")
            if code in _BASE_CURRENCIES:
                yield _rate(f"{code}USD", f"Dollars per {_BASE_CURRENCIES[code]}", role, code, *names)
            else:
                yield _rate(
                    f"USD{code}", f"{plural} per dollar", role and f"-{role}", code, f"{code}=X", *names
                )
    yield from crosses


def _rate(pair: str, name: str, role: str, currency: str, *names: str) -> StandardSeries:
    names = (f"{pair[:3]}/{pair[3:]}", f"{pair}=X", f"{pair} Curncy", *names)
    return StandardSeries(pair, name, "fx", "%", "", role, currency, pair=pair, names=names)


def every_series() -> Iterator[StandardSeries]:
    yield from _equities()
    yield from _curves()
    for text, asset_class, unit, quoted in (
        (_POLICY, "rates", "bp", "percent"),
        (_SPREADS, "credit", "bp", "percent"),
        (_SWAP_INDICES, "credit", "bp", "bp"),
        (_BOND_FUNDS, "credit", "%", ""),
        (_VOLATILITY, "volatility", "pt", ""),
        (_COMMODITIES, "commodity", "%", ""),
        (_DOLLAR, "fx", "%", ""),
    ):
        for id, name, role, currency, names in _rows(text):
            yield StandardSeries(id, name, asset_class, unit, quoted, role, currency, names=names)
    yield from _exchange_rates()
