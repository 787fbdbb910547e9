"""What a scenario's file should say, beyond what submission requires (the Methodology, 7.3 and 10)."""

from collections.abc import Iterator
from typing import Any

from shockbook.errors import listing
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.validator import Finding, Validator, Version

_RULE = "documentation"


def documentation(_: NoParams, version: Version, context: Context) -> Iterator[Finding]:
    """Warns of sizes that nothing explains, and lists the parts of the checklist that are empty."""
    scenario, narrative = version.scenario, version.scenario.narrative
    sourced = bool(narrative.sources.strip())
    if not sourced and (bare := list(dict.fromkeys(_unexplained(version.params)))):
        message = (
            f"No reason is given for the size of {listing(bare)}. Add a `rationale`, or narrative.sources."
        )
        yield Finding(rule=_RULE, level="warning", message=message)
    sizing = scenario.sizing
    if sizing and not (sourced or sizing.rationale.strip() or sizing.experts):
        message = "Nothing says why it is sized as it is. Add sizing.rationale, or narrative.sources."
        yield Finding(rule=_RULE, level="warning", message=message)
    dates = (scenario.effective_date, scenario.next_review)
    if dates[0] and dates[1] and dates[1] <= dates[0]:
        message = f"Its next review, {dates[1]}, is not after its effective date, {dates[0]}."
        yield Finding(rule=_RULE, level="warning", message=message)
    checklist = {
        "narrative.objective": narrative.objective.strip(),
        "narrative.sources": sourced,
        "narrative.analog": narrative.analog.strip() or "start" in version.details,
        "themes": any(text.strip() for text in scenario.themes.values()),
        "next_review": scenario.next_review,
    }
    if empty := [key for key, given in checklist.items() if not given]:
        yield Finding(rule=_RULE, level="info", message=f"Reviewers may also want: {', '.join(empty)}.")


def _unexplained(params: dict[str, Any]) -> Iterator[str]:
    """The shocks and rules that have room for a rationale, and none in it."""
    shocks, rules, path = (params.get(key) for key in ("shocks", "rules", "path"))
    judged = list(shocks.items()) if isinstance(shocks, dict) else []
    if isinstance(rules, list):
        judged += [(f"rule {number}", rule) for number, rule in enumerate(rules, 1)]
    for name, one in judged:
        if isinstance(one, dict) and not str(one.get("rationale", "n/a")).strip():
            yield name
    for step in path if isinstance(path, list) else ():
        if isinstance(step, dict):
            yield from _unexplained(step)


DOCUMENTATION = Validator(name=_RULE, version="1", run=documentation)
