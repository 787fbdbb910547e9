"""Running the validators."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from shockbook.components.component import Component
from shockbook.components.context import Context
from shockbook.errors import ShockbookError
from shockbook.governance.audit.compare import differences
from shockbook.governance.review_events import FINDING_COLUMNS, Finding, Submitted, verdict
from shockbook.inputs.replay import Replay
from shockbook.scenarios.joined import after_joins
from shockbook.scenarios.pinned import book_changed
from shockbook.scenarios.plausibility import assess, plausibility_tables
from shockbook.scenarios.pnl.coverage import with_advice
from shockbook.scenarios.pnl.pricing import price_version
from shockbook.scenarios.replay import replayed_version
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Result,
    Table,
)

_ORDER = ("error", "warning", "info")


@dataclass(frozen=True)
class Check(Result):
    version: Version
    findings: tuple[Finding, ...]
    plausibility: dict[str, Any] | None

    @property
    def ok(self) -> bool:
        """Whether the version could be submitted."""
        return all(finding.level != "error" for finding in self.findings)

    def to_json(self) -> dict[str, Any]:
        return {
            **self.version.identity(),
            "ok": self.ok,
            "findings": [finding.model_dump() for finding in self.findings],
            "plausibility": self.plausibility,
        }

    def headline(self) -> str:
        return f"{self.version.status_line}; {verdict(self.findings)}"

    def tables(self) -> dict[str, Table]:
        findings = Table("", FINDING_COLUMNS, self.findings, empty="No findings.")
        return {"findings": findings, **(plausibility_tables(self.plausibility) if self.plausibility else {})}

    def footnotes(self) -> list[str]:
        return self.plausibility["notes"] if self.plausibility else []


def check(version: Version, context: Context) -> Check:
    """The findings, and the plausibility or else a finding that says why there is none."""
    findings = findings_of(version, context)
    findings += [
        Finding(rule="upgrade", level="warning", message=f"{text} Save it again to use the new one.")
        for text in context.registry.corrections(version.recipe.components)
    ]
    findings += [
        Finding(rule="own_loss", level="warning", message=one) for one in _own_loss(version, context)
    ]
    context.notes.clear()
    try:
        result = assess(after_joins(version, context), context)
    except ShockbookError as error:
        remarks, plausibility = [f"Not measured. {error}"], None
    else:
        remarks, plausibility = result.remarks(), result.to_json()
    findings += [Finding(rule="plausibility", level="info", message=message) for message in remarks]
    return Check(version, tuple(findings), plausibility)


def _own_loss(version: Version, context: Context) -> Iterator[str]:
    """Doubts about a loss that the scenario was solved for, as a reverse or a 1-in-N-year one is."""
    for name in context.market.portfolio_names():
        if f"portfolio/{name}" not in version.recipe.inputs:
            continue
        if changed := book_changed(version, name, context):
            yield changed
        try:
            coverage = price_version(version, name, None, context).coverage_detail
        except ShockbookError as error:
            yield f"How much of {name} its own loss covers is not known. {error}"
        else:
            if not coverage.complete:
                yield f"Its own loss on {name} is {with_advice(coverage.warning)}"


def findings_of(version: Version, context: Context, validators: Sequence[str] | None = None) -> list[Finding]:
    """What the named validators find or, by default, all that are installed. Errors come first."""
    version, findings = after_joins(version, context), _missing_documentation(version)
    if validators is not None:
        findings += [finding for name in validators for finding in _run(name, version, context)]
    else:
        for plugin, why in context.registry.unusable(Validator.kind).items():
            message = f"Plugin {plugin} failed to load, so its checks cannot run ({why}). Mend or disable it."
            findings.append(Finding(rule="plugins", level="error", message=message))
        for name in dict.fromkeys(offer.component.name for offer in context.registry.offers(Validator.kind)):
            try:
                findings += _run(name, version, context)
            except ShockbookError as error:
                findings.append(Finding(rule=name, level="error", message=str(error)))
    return sorted(findings, key=lambda finding: _ORDER.index(finding.level))


def recheck(event: Submitted, replay: Replay) -> list[str] | None:
    """Run the validators that ran at submission. Findings are compared by rule and level, not by wording."""
    if (recipe := event.recipe) is None:
        return None
    version = replayed_version(replay, event.id, event.version)
    context = version.prepare(replay.contexts(recipe))
    validators = [one.name for one in recipe.components if one.kind == "validator"]
    recorded, again = (
        sorted(f"{finding.rule} ({finding.level})" for finding in findings)
        for findings in (event.findings, findings_of(version, context, validators))
    )
    replay.note_components(recipe, context)
    return differences("findings", recorded, again)


def _run(name: str, version: Version, context: Context) -> list[Finding]:
    validator = context.use(Validator, name)
    with validator.guard():
        findings = list(validator(version, context))
    if not all(isinstance(finding, Finding) for finding in findings):
        raise validator.fault("returned something other than findings")
    return findings


def _missing_documentation(version: Version) -> list[Finding]:
    """Part of the platform, so that disabling a plugin cannot waive it."""
    scenario = version.scenario
    needed = {
        "a description, under narrative.description": scenario.narrative.description.strip(),
        "a severity: mild, moderate, severe or extreme": scenario.severity,
        "a horizon, such as 3M": scenario.horizon,
    }
    return [
        Finding(rule="documentation", level="error", message=f"Add {what}.")
        for what, given in needed.items()
        if not given
    ]


class Uncovered(Finding):
    """An error that a waiver of each of its `targets` would lift."""

    targets: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Validator(Component):
    """Every installed validator runs, with its default parameters. One that fails blocks submission."""

    kind = "validator"

    run: Callable[[Any, Version, Context], Iterable[Finding]]
