"""A definition to propose for a series, from its name and its values. The user confirms it."""

import re

import numpy as np

from shockbook.inputs.publishers import Recognised
from shockbook.market import Floats

_CURRENCY = (
    "USD|EUR|GBP|JPY|CHF|AUD|NZD|CAD|SEK|NOK|DKK|CNY|CNH|HKD|SGD|KRW|INR|IDR|MYR|THB|PHP|TWD|ZAR|BRL|MXN|TRY|RUB"
    "|PLN|CZK|HUF|RON|BGN|ILS|ISK|HRK|CYP|EEK|LTL|LVL|MTL|ROL|SIT|SKK|TRL|CLP|COP|ARS|SAR|AED"
)
_KINDS = (
    (r"\bvix|vstoxx|volatility|\bvol\b", "volatility", "pt"),
    (r"growth|inflation|unemployment", "macro", "pt"),
    (
        rf"^({_CURRENCY})( ?({_CURRENCY}))?( x| curncy)?$|dxy|exchange rate|referenzkurs|^dex[a-z]{{4}}$",
        "fx",
        "%",
    ),
    (r"\boas\b|spread|\bcds\b|\bcdx|itraxx|^baml", "credit", "bp"),
    (
        r"^dgs\d+|yield|\brates?\b|treasury|\bust\b|swap|libor|ribor|sofr|sonia|\bgilt|\bbund\b|percent",
        "rates",
        "bp",
    ),
    (r"^\d+(\.\d+)? ?(d|w|wk|m|mo|month|y|yr|year)s?$", "rates", "bp"),
    (r"\boil|dcoil|wti|brent|crude|gold|silver|copper|\bgas\b|wheat|corn|^[a-z]{2} f$", "commodity", "%"),
)
_LEAST_IN_BP = 30
_TENOR = re.compile(r"(?:\b|^dgs)(\d+(?:\.\d+)?) ?(d|w|m|y)(?:k|o|r|onth|ear|eek|ay)?s?\b|^dgs(\d+)$")


def sign_of_moves(header: str, unit: str, values: Floats) -> str:
    """Why a series may hold returns or changes, and not levels. Empty if nothing says so."""
    if re.search(r"(?i)(?<!total.)(?<![a-z])(returns?|change|chg)[ _(%)]*$", header):
        return f"is headed {header}"
    negative = np.count_nonzero(values < 0)
    if unit == "%" and negative >= len(values) / 4 and (negative > 1 or values.max() < 1 > -values.min()):
        return "is often negative"
    flips = negative and _changes_sign(values) and (unit == "%" or len(values) >= 30)
    return "keeps changing sign" if flips else ""


def _changes_sign(values: Floats) -> bool:
    """Levels seldom change sign from one row to the next. Returns do so about every other row."""
    signs = np.sign(values[:500][values[:500] != 0])
    flips = int((signs[1:] != signs[:-1]).sum())
    return flips >= 3 and flips >= 0.3 * (len(signs) - 1)


def propose(id: str, name: str, about: str, values: Floats, sign: str, returns: bool) -> dict[str, str]:
    """`about` is what the file says of the column, and `sign` the % or bp that its cells carry."""
    texts = [" ".join(re.sub(r"[^a-z0-9.]", " ", text.lower()).split()) for text in (id, name, about)]
    matches = (
        (found[0], asset_class, unit)
        for text in texts
        for pattern, asset_class, unit in _KINDS
        if (found := re.search(pattern, text, re.IGNORECASE))
    )
    word, asset_class, unit = next(matches, ("", "equity", "%"))
    why = f"the file says {word!r}" if word else "a guess: nothing says what it is"
    if returns or (not word and _changes_sign(values)):
        unit, why = "%", "its values are returns"
    elif not word and sign:
        asset_class, unit, why = "rates", "bp", f"its levels are in {sign}"
    elif not word and (values <= 0).any():
        asset_class, unit, why = "other", "pt", "it has levels at or under zero"
    definition = {"id": id, "asset_class": asset_class, "unit": unit, "quoted": "", "name": "", "tenor": ""}
    if unit == "bp":
        definition["quoted"], reason = _quote(name, about, values, sign)
        why += reason
        if tenor := next(filter(None, map(_TENOR.search, texts)), None):
            definition["tenor"] = f"{tenor[3]}Y" if tenor[3] else f"{tenor[1]}{tenor[2]}".upper()
    return {**definition, "name": name if " " in name else "", "why": why}


def propose_recognised(
    id: str, name: str, about: str, values: Floats, sign: str, known: Recognised
) -> dict[str, str]:
    """The catalogue's definition, under the file's id and in the file's quoting."""
    row = {column: text for column, text in known.definition.items() if text} | {"id": id, "why": known.why}
    if row["unit"] == "bp" and (sign or not as_published(known, values)):
        row["quoted"], reason = _quote(name, about, values, sign)
        row["why"] += reason
    return row


def as_published(known: Recognised | None, values: Floats) -> str:
    """The publisher's quoting, unless the levels have plainly been turned into bp since."""
    values = values[~np.isnan(values)]
    return known.quoted if known and len(values) and np.median(np.abs(values)) <= _LEAST_IN_BP else ""


def _quote(name: str, about: str, values: Floats, sign: str) -> tuple[str, str]:
    size = float(np.median(np.abs(values)))
    in_percent = sign == "%" or "percent" in about.lower() or "%" in about + name
    by_size = "bp" if size > _LEAST_IN_BP else "decimal" if np.abs(values).max() < 0.3 else "percent"
    return "percent" if in_percent else "bp" if sign == "bp" else by_size, f", and a usual level is {size:g}"
