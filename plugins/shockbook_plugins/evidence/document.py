"""Putting the page together. Every value is escaped, and none is ever marked as safe."""

import math
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from shockbook import display
from shockbook.errors import ShockbookError, listing
from shockbook.extension.context import Context
from shockbook.extension.exporter import Dossier
from shockbook_plugins.evidence import charts
from shockbook_plugins.evidence.bounds import Drawn, PageLimits
from shockbook_plugins.evidence.exporter import EvidenceParams
from shockbook_plugins.evidence.results import books, checks
from shockbook_plugins.evidence.tiers import driver_tier, factor_tier, is_ladder


def render(params: EvidenceParams, dossier: Dossier, context: Context) -> str:
    version, bounds = dossier.version, PageLimits(params.rows)
    scenario, many = version.scenario, 10 * params.rows
    propagation = scenario.propagation.model_dump(mode="json", exclude_defaults=True)
    parts = {
        "cautions": _cautions(dossier),
        "unit_of_steps": "rung" if is_ladder(dossier) else "step",
        "factors": factor_tier(dossier, params.factors, bounds),
        "drivers": driver_tier(dossier, bounds),
        "propagation": bounds.tables("This scenario's own rules", propagation, exact=True),
        "overrides": bounds.draw(version.tables()["overrides"], many, "Overrides"),
        "waivers": bounds.first(scenario.waivers, "Waivers", many),
        "summary": _summary(dossier, context),
        "period": _period(dossier),
        "fills": bounds.draw(dossier.fills, many),
        "method": _method(dossier, bounds),
        "notes": bounds.first(version.notes, "Notes", many),
        "checks": checks(dossier, bounds),
        "books": books(params, dossier, context, bounds),
        "history": bounds.first(dossier.versions[::-1], "Earlier versions"),
        "comments": bounds.first(dossier.comments[::-1], "Earlier comments", many)[::-1],
        "components": bounds.first(version.recipe.components, "Components"),
        "settings": bounds.tables("The firm's settings", version.recipe.settings, exact=True),
    }
    if bounds.left_out:
        context.note(f"The page leaves out: {'; '.join(bounds.left_out)}.")
    record = dossier.versions[version.number - 1]
    return (
        _environment()
        .get_template("page.html")
        .render(
            **parts,
            dossier=dossier,
            version=version,
            scenario=scenario,
            record=record,
            signed=dossier.versions[(record.baseline or record.number) - 1],
            left_out=bounds.left_out,
        )
    )


def _cautions(dossier: Dossier) -> list[str]:
    """Whatever a reader must know before relying on the page."""
    version, newest, cautions = dossier.version, dossier.versions[-1], []
    if version.number != version.in_force:
        other = f"Version {version.in_force} is in force." if version.in_force else "No version is in force."
        cautions.append(f"This version is not approved for use ({display.words(version.status)}). {other}")
    elif dossier.schedule:
        cautions += dossier.schedule.remarks
    if version.record and version.record.automatic:
        cautions.append(
            "It is a recalibration that came into force automatically, within the firm's thresholds. "
            f"People last reviewed version {version.record.baseline}."
        )
    if newest.number not in (version.number, version.in_force):
        cautions.append(f"There is a newer version, {newest.number} ({display.words(newest.status)}).")
    if "illustrative" in version.scenario.tags:
        cautions.append("It is tagged as illustrative: its sizes are a template's, and are not calibrated.")
    return cautions


def _summary(dossier: Dossier, context: Context) -> str:
    used = dossier.version.recipe.components[0]
    try:
        return context.registry.find(used.kind, used.name, prefer=used.plugin).component.summary
    except ShockbookError:
        return f"Its plugin, {used.plugin}, is not installed here."


def _period(dossier: Dossier) -> str:
    """The stretch of the past that a replay or an analog took. Other generators' dates are a sample's."""
    version = dossier.version
    taken = version.recipe.components[0].name in ("historical", "analog", "hybrid")
    start, end = (version.details.get(key) for key in ("start", "end"))
    return f"{start} to {end}" if taken and start and end else ""


def _method(dossier: Dossier, bounds: PageLimits) -> list[Drawn]:
    version = dossier.version
    own = {"covariance", "measured_on", "sizing", "regime", "group"}
    written = version.scenario.model_dump(mode="json", include=own, exclude_defaults=True)
    # A generator's details often repeat what it calibrated.
    fitted = [item for values in version.calibrations.values() for item in values.items()]
    details = {
        key: value for key, value in version.details.items() if (key, value) not in fitted and key != "fills"
    }
    tables = bounds.tables("Parameters", _compact(version.params) | written, exact=True)
    for name, values in version.calibrations.items():
        tables += bounds.tables(f"Calibration of {display.words(name)}", values)
    return tables + bounds.tables("Results", details)


def _compact(params: dict[str, Any]) -> dict[str, Any]:
    """Each judged shock on one line, and each rule with its move in one column."""
    shocks, rules, compact = params.get("shocks"), params.get("rules"), dict(params)
    if isinstance(shocks, dict) and all(isinstance(one, dict) for one in shocks.values()):
        compact["shocks"] = {
            id: "; ".join(map(str, filter(None, one.values()))) for id, one in shocks.items()
        }
    if isinstance(rules, list) and all(isinstance(rule, dict) for rule in rules):
        compact["rules"] = [_rule(number, rule) for number, rule in enumerate(rules, 1)]
    if isinstance(path := params.get("path"), list) and all(isinstance(step, dict) for step in path):
        compact["path"] = [{"time": step.get("time")} | _compact(step) for step in path]
    return compact


def _rule(number: int, rule: dict[str, Any]) -> dict[str, Any]:
    rest = {key: value for key, value in rule.items() if value is not False}
    moves = [rest.pop(kind, None) for kind in ("shock", "curve", "surface")]
    return {
        "rule": str(number),
        "select": rest.pop("select", None),
        "move": next(filter(None, moves), None),
    } | rest


def _level(value: float, quoted: str) -> str:
    if math.isnan(value):
        return "–"
    if quoted in ("percent", "bp"):
        return f"{display.fixed(value)}%" if quoted == "percent" else f"{display.fixed(value, 0)}bp"
    return display.fixed(value, 4 if abs(value) < 10 else 2)


def _minus(text: str) -> str:
    return text.replace("-", "−")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else display.plain(value),
    )
    environment.filters |= {
        "shock": lambda value, unit: (
            "–" if value is None or math.isnan(value) else _minus(display.shock(value, unit))
        ),
        "minus": _minus,
        "money": lambda value, answer: _minus(answer.money(value)),
        "of_assets": lambda percent: _minus(display.fixed(percent, 2, signed=True)) + "%",
        "number": lambda value: _minus(display.number(value)),
        "count": display.count,
        "percent": display.percent,
        "level": _level,
        "words": display.words,
        "market": lambda name: "FX" if name == "fx" else display.words(name),
        "moment": display.moment,
        "value": display.value,
        "listing": listing,
    }
    environment.globals |= {"WIDTH": charts.WIDTH, "HEIGHT": charts.HEIGHT, "isclose": math.isclose}
    return environment
