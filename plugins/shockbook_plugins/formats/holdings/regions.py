"""Countries, their currencies, and which market is nearest to each."""

import re

_COUNTRIES = """\
US USD united states, usa, united states of america; CA CAD canada; GB GBP united kingdom, uk, great britain
CH CHF switzerland; SE SEK sweden; NO NOK norway; DK DKK denmark; EU EUR european union, euro area, eurozone
DE EUR germany; FR EUR france; NL EUR netherlands; IT EUR italy; ES EUR spain; BE EUR belgium; FI EUR finland
IE EUR ireland; AT EUR austria; PT EUR portugal; GR EUR greece; LU EUR luxembourg; PL PLN poland
CZ CZK czech republic, czechia; HU HUF hungary; RO RON romania; TR TRY turkey, turkiye
RU RUB russia, russian federation; JP JPY japan; AU AUD australia; NZ NZD new zealand; SG SGD singapore
HK HKD hong kong; CN CNY china; TW TWD taiwan; KR KRW korea, south korea, korea south, republic of korea
IN INR india; ID IDR indonesia; MY MYR malaysia; TH THB thailand; PH PHP philippines; VN VND vietnam
PK PKR pakistan; IL ILS israel; SA SAR saudi arabia; AE AED united arab emirates, uae; QA QAR qatar
KW KWD kuwait; EG EGP egypt; ZA ZAR south africa; NG NGN nigeria; BR BRL brazil; MX MXN mexico; CL CLP chile
CO COP colombia; PE PEN peru; AR ARS argentina"""
_ROWS = [entry.split(" ", 2) for entry in re.split(r"; |\n", _COUNTRIES)]
_BY_NAME = {name: code for code, _, names in _ROWS for name in (code.lower(), *names.split(", "))}

CURRENCY_OF = {code: currency for code, currency, _ in _ROWS}
HOME_OF = {currency: code for code, currency, _ in _ROWS[::-1]}
NAME_OF = {code: names.split(", ")[0].title() for code, _, names in _ROWS}
DEVELOPED = {"USD", "CAD", "GBP", "CHF", "SEK", "NOK", "DKK", "EUR", "JPY", "AUD", "NZD", "SGD", "HKD", "ILS"}
PEGS = dict.fromkeys(("HKD", "SAR", "AED", "QAR", "BHD", "OMR", "JOD", "PAB"), "USD") | {"DKK": "EUR"}
PERIPHERY = {"IT", "ES", "PT", "GR", "IE"}
"""Governments in the euro whose bonds carry a spread in a crisis."""
_EUROPE = {"EUR", "GBP", "CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "RON"}


def country_code(name: str) -> str:
    """The two letters for a country's name or code. Empty if it is not known."""
    return _BY_NAME.get(" ".join(re.findall("[a-z]+", name.lower())), "")


def currency_code(text: str) -> str:
    """Offshore renminbi, pence and cents are their main currencies. Empty if it is no code."""
    code = text.upper() if re.fullmatch("[A-Za-z]{3}", text) else ""
    return {"CNH": "CNY", "GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}.get(code, code)


def neighbours(currency: str) -> list[str]:
    """The currencies whose markets stand in for this one's, the nearest first, before the dollar."""
    near = ["EUR", "GBP"] if currency in _EUROPE else ["HKD"] if currency == "CNY" else []
    return [one for one in near if one != currency]
