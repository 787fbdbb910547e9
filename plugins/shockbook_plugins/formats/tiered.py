"""Scenarios and drivers in the tiered JSON layouts: `tier_3_shocks` and `factor_mappings`."""

import re
from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd
from pydantic import ConfigDict, Field, field_validator

from shockbook.errors import BadInput, listing, within
from shockbook.extension.context import Context
from shockbook.extension.propagator import Propagator
from shockbook.extension.reader import Contents, InputFile, Reader
from shockbook.files.dates import one_date
from shockbook.files.documents import LIST
from shockbook.files.naming import Names
from shockbook.files.numbers import plain_cell, shifted
from shockbook.files.options import unsettled
from shockbook.model import Day, Model, parse
from shockbook.units import UNIT_SPELLINGS

_METHODS = {"curve_model": "curve", "beta_to_sector": "beta"}
_NOT_CARRIED = ("version", "status", "validation", "governance")


class _Open(Model):
    """Keys that the layout does not have are listed, not refused."""

    model_config = ConfigDict(extra="allow", str_strip_whitespace=True)

    def unread(self, within: str = "") -> dict[str, str]:
        reasons = dict.fromkeys(_NOT_CARRIED, "it arrives as a draft, to be checked and approved here")
        return {
            f"{within}{key}": reasons.get(key, "not part of the layout") for key in self.model_extra or ()
        }


class _Narrative(_Open):
    description: str = ""
    trigger: str = ""
    transmission: str = ""
    duration: str = ""


class _Severity(_Open):
    level: str | None = None
    probability: str = ""
    historical_analog: str = ""


class _Shock(_Open):
    factor: str
    shock: float
    unit: str


class _Override(_Open):
    driver: str
    override_shock: float
    unit: str = ""
    rationale: str


class _Scenario(_Open):
    scenario_id: str
    name: str
    effective_date: Day | None = None
    narrative: _Narrative = Field(default_factory=_Narrative)
    severity: _Severity = Field(default_factory=_Severity)
    tier_2_themes: dict[str, str] = Field(default_factory=dict)
    tier_3_shocks: tuple[_Shock, ...] = Field(min_length=1)
    propagation_config: dict[str, str] = Field(default_factory=dict)
    overrides: tuple[_Override, ...] = ()

    @field_validator("effective_date", mode="before")
    @classmethod
    def _any_date(cls, given: Any) -> Any:
        return one_date(str(given)) if given else None

    @field_validator("severity", mode="before")
    @classmethod
    def _from_level(cls, given: Any) -> Any:
        return {"level": given} if isinstance(given, str) else given


class _Mapping(_Open):
    factor: str
    beta: float
    method: str = ""


class _Driver(_Open):
    driver_id: str
    asset_class: str
    factor_mappings: tuple[_Mapping, ...] = Field(min_length=1)


class ScenarioParams(Model):
    small_bp: Literal["decimal", "bp"] | None = None
    """What a bp value under 1 is: with decimal, -0.0035 is -35bp."""
    percent_overrides: Literal["fraction", "percent"] | None = None
    """How an override of a % driver is written, where it has no unit."""
    propagation: bool = True
    """Whether propagation_config replaces the drivers' own methods."""


class DriverParams(Model):
    units: dict[str, Literal["%", "bp", "pt"]] = Field(default_factory=dict)
    """Units by driver or by asset class. The default is the unit of the driver's factors."""


def read_scenario(params: ScenarioParams, file: InputFile, context: Context) -> Contents:
    """A scenario in JSON with tier_3_shocks. Its pct values are fractions."""
    document, names = file.document(), Names(context.market, file.options)
    with document.blame():
        given = parse(_Scenario, document.data)
    left_out = given.unread() | given.narrative.unread("narrative.") | given.severity.unread("severity.")
    rows = []
    for index, one in enumerate(given.tier_3_shocks):
        left_out |= one.unread("tier_3_shocks.")
        place = document.place(("tier_3_shocks", str(index)))
        rows.append({"factor": one.factor, **_size(one.shock, one.unit, params, place), "rationale": ""})
    for index, override in enumerate(given.overrides):
        left_out |= override.unread("overrides.")
        place, id, value = (
            document.place(("overrides", str(index))),
            names.find(override.driver),
            override.override_shock,
        )
        unit = override.unit or (context.market.units([id])[0] if id else "")
        if unit == "%" and not override.unit:
            if params.percent_overrides is None:
                raise unsettled(
                    ("params", "percent_overrides"),
                    f"{place}: {value:g} has no unit. Pass --set percent_overrides=fraction or =percent.",
                )
            value = shifted(value, -2) if params.percent_overrides == "percent" else value
        # An unknown driver is refused or left out by the platform, so its unit does not matter.
        size = _size(value, unit or "pt", params, place)
        rows.append({"factor": override.driver, **size, "rationale": override.rationale})
    horizon = re.search(
        r"(\d+)[- ]?(d|w|m|q|y)(?:ay|eek|onth|uarter|ear)?s?\b", given.narrative.duration.lower()
    )
    if given.narrative.duration and not horizon:
        left_out["narrative.duration"] = "it names no horizon, so pass --horizon"
    scenario = {
        "id": given.scenario_id,
        "name": given.name,
        "narrative": {
            **given.narrative.model_dump(include={"description", "trigger", "transmission"}),
            "analog": given.severity.historical_analog,
            "sources": given.severity.probability and f"Stated probability: {given.severity.probability}.",
        },
        "themes": given.tier_2_themes,
        "severity": given.severity.level,
        "horizon": horizon and horizon[1] + horizon[2],
        "effective_date": given.effective_date,
        "propagation": {"methods": _methods(given.propagation_config, params, context, left_out)},
    }
    context.note("Values in pct were read as fractions: -0.12 is -12%.")
    return Contents(shocks=pd.DataFrame(rows), scenario=scenario, left_out=left_out)


def _size(value: float, written: str, params: ScenarioParams, place: str) -> dict[str, Any]:
    unit = {**UNIT_SPELLINGS, "sd": "sd"}.get(plain_cell(written).lower().rstrip("."))
    if unit is None:
        raise BadInput(f"{place}: {written!r} is not a unit. Use pct, bp or pt.")
    if unit == "%" and value < -1:
        raise BadInput(
            f"{place}: pct values are fractions, so {value:g} is a fall of over 100%. Write {value / 100:g}.",
        )
    if unit == "bp" and 0 < abs(value) < 1 and params.small_bp is None:
        raise unsettled(
            ("params", "small_bp"),
            f"{place}: {value:g} bp may be {shifted(value, 4):g}bp written as a decimal. "
            "Pass --set small_bp=decimal, or --set small_bp=bp.",
        )
    decimal = unit == "bp" and abs(value) < 1 and params.small_bp == "decimal"
    return {"shock": shifted(value, 2 if unit == "%" else 4 if decimal else 0), "unit": unit}


def _methods(
    config: Mapping[str, str], params: ScenarioParams, context: Context, left_out: dict[str, str]
) -> dict[str, str]:
    installed = {offer.component.name for offer in context.registry.offers(Propagator.kind)}
    methods, classes = {}, set(context.market.drivers["asset_class"].unique())
    for key, written in config.items():
        asset_class, method = key.lower().removesuffix("_method"), _METHODS.get(written, written)
        if not params.propagation or asset_class not in classes:
            reason = (
                "the workspace has no such drivers" if params.propagation else "drivers keep their methods"
            )
            left_out[f"propagation_config.{key}"] = reason
        elif method not in installed:
            left_out[f"propagation_config.{key}"] = f"no propagator is named {written}"
        else:
            methods[asset_class] = method
    return methods


def read_drivers(params: DriverParams, file: InputFile, context: Context) -> Contents:
    """Drivers in JSON with factor_mappings: one, or a list. Each follows the sum of its betas."""
    document, names = file.document(), Names(context.market, file.options)
    key = next((key for key in (LIST, "drivers") if isinstance(document.data.get(key), list)), None)
    entries = (
        {(key, str(n)): entry for n, entry in enumerate(document.data[key])} if key else {(): document.data}
    )
    rows, left_out = [], {other: "not part of the layout" for other in document.data if key and other != key}
    units: dict[str, str] = {}
    for path, entry in entries.items():
        with document.blame(), within(*path):
            driver = parse(_Driver, entry)
        sources = [names.find(link.factor) or link.factor for link in driver.factor_mappings]
        defined = context.market.definitions["unit"]
        if unknown := [id for id in sources if id not in units and id not in defined.index]:
            raise unsettled(
                "names",
                f"{document.place(path)}: the workspace has no factor {listing(unknown)}. Define it, "
                "or pass --map NAME=ID.",
            )
        found = {units.get(id) or defined[id] for id in sources}
        stated = params.units.get(driver.driver_id) or params.units.get(driver.asset_class.lower())
        if not stated and len(found) > 1:
            raise unsettled(
                ("params", "units"),
                f"{document.place(path)}: the factors of {driver.driver_id} move in "
                f"{listing(sorted(found))}. "
                f"Give its own unit with --set units.{driver.driver_id}=UNIT.",
            )
        if not stated:
            context.note("The layout has no units, so a driver takes the unit of its factors.")
        units[driver.driver_id] = stated or found.pop()
        extra = driver.model_extra or {}
        own = {name: str(value) for name, value in extra.items() if isinstance(value, str | int | float)}
        left_out |= {name: "not part of the layout" for name in extra if name not in own and extra[name]}
        columns = {
            "id": driver.driver_id,
            "asset_class": driver.asset_class,
            "unit": units[driver.driver_id],
            "method": "beta",
        }
        for id, link in zip(sources, driver.factor_mappings, strict=True):
            left_out |= link.unread("factor_mappings.")
            rows.append({**columns, **own, "factor": id, "beta": link.beta, "beta_source": link.method})
    return Contents(drivers=pd.DataFrame(rows), left_out=left_out)


SCENARIO = Reader(
    name="tiered_scenario",
    version="1",
    params=ScenarioParams,
    run=read_scenario,
    reads=("scenario",),
    recognises=lambda file: bool(re.search(r"""tier_3_shocks["']?\s*:""", file.head)),
)
DRIVERS = Reader(
    name="tiered_drivers",
    version="1",
    params=DriverParams,
    run=read_drivers,
    reads=("drivers",),
    recognises=lambda file: bool(re.search(r"""factor_mappings["']?\s*:""", file.head)),
)
