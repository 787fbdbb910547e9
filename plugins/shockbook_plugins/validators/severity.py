"""A scenario's severity label against the size of its shocks (the Methodology, Appendix C)."""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from shockbook import display
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.validator import Finding, Validator, Version
from shockbook.market.selection import Selector, Tenor, tenor_years
from shockbook.model import Model, Settings
from shockbook.risk.severity import SEVERITIES, SeverityMultiples
from shockbook_plugins.validators.consistency import benchmark, role_moves

_RULE = "severity"


class Bands(Model):
    """The sizes of one market's move, up or down. Anything under moderate is mild."""

    select: Selector
    """The market's factors. Only those in `unit` are taken."""
    unit: Literal["%", "bp", "pt"]
    """The unit of the bands."""
    tenor: Tenor | None = None
    """Where the factors have tenors, the nearest to this stands for the market."""
    moderate: tuple[float, float]
    """From and to."""
    severe: tuple[float, float]
    """From and to."""
    extreme: tuple[float, float]
    """From and to."""

    @model_validator(mode="after")
    def _rising(self) -> Self:
        edges = [0, *self.moderate, *self.severe, *self.extreme]
        if edges != sorted(edges):
            raise ValueError("Bands are sizes with no sign, and rise from moderate to extreme.")
        return self

    def fitting(self, size: float) -> list[int]:
        """The places in SEVERITIES that suit a size. One between two bands, or on both, suits either."""
        bands = [self.moderate, self.severe, self.extreme]
        if size < self.moderate[0]:
            return [0]
        inside = [place for place, (low, high) in enumerate(bands, 1) if low <= size <= high]
        passed = sum(size > high for _, high in bands)
        return inside or sorted({passed, min(passed + 1, len(bands))})


def _markets() -> dict[str, Bands]:
    rows = {
        "equities": (["equity"], "%", None, (8, 12), (15, 22), (30, 45)),
        "rates": (["safe_rate"], "bp", "10Y", (40, 60), (70, 100), (100, 150)),
        "high_yield": (["hy_spread"], "bp", "5Y", (80, 120), (150, 250), (400, 800)),
        "volatility": (["equity_vol"], "pt", "1M", (12, 18), (25, 35), (50, 70)),
        "currencies": (["major_fx", "haven_fx", "usd"], "%", None, (4, 6), (8, 12), (15, 25)),
    }
    return {
        name: Bands.model_validate(dict(zip(Bands.model_fields, ({"role": roles}, *rest), strict=True)))
        for name, (roles, *rest) in rows.items()
    }


class SeverityBands(Settings):
    """How large each market's move is at each severity."""

    key: ClassVar[str] = "severity_bands"

    markets: dict[str, Bands] = Field(default_factory=_markets)
    """The bands, by a name for messages."""
    percentiles: tuple[float, float, float] = (95, 99, 99.9)
    """Where moderate, severe and extreme begin, for a scenario that is set to a percentile."""
    return_periods: tuple[float, float, float] = (10, 20, 100)
    """The same in years, for a scenario that is set to a 1-in-N-year loss."""


class _Sized(NamedTuple):
    bands: Bands
    size: float
    text: str

    @property
    def places(self) -> list[int]:
        return self.bands.fitting(self.size)

    def __str__(self) -> str:
        return f"{self.text}, which is {' or '.join(SEVERITIES[place] for place in self.places)}"


def severity(_: NoParams, version: Version, context: Context) -> Iterator[Finding]:
    """Warns if a market moves more than the label says, or if none moves as much."""
    scenario = version.scenario
    if scenario.severity is None:
        return
    label, place = scenario.severity, SEVERITIES.index(scenario.severity)
    markets = list(_sizes(version, context))
    if scenario.sizing and scenario.sizing.severity not in (None, label):
        yield _warning(f"It is labelled {label}, but sized to {scenario.sizing.severity}.")
    edges = (0, *context.market.settings(SeverityBands).percentiles, 100)
    found = version.calibrations.get("sizing") or version.calibrations.get("percentile", {})
    percentile = found.get("percentile")
    if isinstance(percentile, float) and not edges[place] <= percentile <= edges[place + 1]:
        span = f"{edges[place]:g} to {edges[place + 1]:g}"
        yield _warning(f"It is set to percentile {percentile:g}, but {label} stands for {span}.")
    yield from _return_period(version, place, context)
    if not markets:
        message = f"It shocks no market that has severity bands, so the label {label} is not checked."
        yield Finding(rule=_RULE, level="info", message=message)
    elif larger := [one for one in markets if min(one.places) > place]:
        yield _warning(f"It is larger than its label, {label}: {'; '.join(map(str, larger))}.")
    elif all(max(one.places) < place for one in markets):
        yield _warning(f"No market moves as far as its label, {label}: {'; '.join(map(str, markets))}.")
    for one in markets:
        if one.size > one.bands.extreme[1]:
            yield _warning(
                f"Beyond even the extreme band, up to {one.bands.extreme[1]:g}{one.bands.unit}: {one.text}."
            )


def _return_period(version: Version, place: int, context: Context) -> Iterator[Finding]:
    """The Methodology's section 6.1. Sizing makes the loss another, so a sized scenario is passed over."""
    if version.scenario.sizing or "loss distribution" not in version.calibrations:
        return
    edges = (0, *context.market.settings(SeverityBands).return_periods, math.inf)
    years, low, high = version.params.get("years"), edges[place], edges[place + 1]
    if isinstance(years, int | float) and not low <= years <= high:
        span = f"{low:g} to {high:g} years" if high < math.inf else f"{low:g} years or more"
        yield _warning(f"It is a 1-in-{years:g}-year loss, but {SEVERITIES[place]} stands for {span}.")


def _sizes(version: Version, context: Context) -> Iterator[_Sized]:
    moves = role_moves(version, context.market)
    for name, bands in sorted(context.market.settings(SeverityBands).markets.items()):
        rows = moves[bands.select.mask(moves) & (moves["unit"] == bands.unit)]
        rows = benchmark(rows, tenor_years(bands.tenor) if bands.tenor else None)
        if len(rows):
            # Rounded, so that a shock sized to a band's edge is on it.
            size = round(float(rows["move"].abs().median()), 9)
            which = rows.index[0] if len(rows) == 1 else f"median of {len(rows):,} factors"
            amount = display.shock(size, bands.unit).removeprefix("+")
            yield _Sized(bands, size, f"{display.words(name)} ({which}) by {amount}")


def _warning(message: str) -> Finding:
    return Finding(rule=_RULE, level="warning", message=message)


SEVERITY = Validator(name=_RULE, version="1", run=severity, settings=(SeverityBands, SeverityMultiples))
