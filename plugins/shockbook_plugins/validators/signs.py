"""Risk-on and risk-off signs, by factor role (the Methodology, section 5.1)."""

from collections.abc import Iterator

import pandas as pd

from shockbook.errors import listing, suggestion
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.validator import Finding, Validator, Version
from shockbook.market.roles import ROLES
from shockbook_plugins.validators.consistency import Consistency, benchmark, named, role_moves

_RULE = "signs"
_SIGN = {"up": 1, "down": -1}


def signs(_: NoParams, version: Version, context: Context) -> Iterator[Finding]:
    """Warns of each role that moves against the scenario's regime. Real crises do, so it never blocks."""
    settings, regime = context.market.settings(Consistency), version.scenario.regime
    moves = role_moves(version, context.market)
    if regime == "none":
        yield Finding(
            rule=_RULE, level="info", message="The author has set `regime: none`: no sign is checked."
        )
        return
    if regime and regime not in settings.regimes:
        fix = suggestion(regime, [*settings.regimes, "none"])
        yield Finding(
            rule=_RULE, level="warning", message=f"No sign is checked: {regime} is no regime. {fix}"
        )
        return
    yield from _unchecked(moves, settings)
    regime, why = (regime, "as declared") if regime else _inferred(moves, settings)
    usual = settings.regimes.get(regime, {})
    expected = [_SIGN[usual[role]] if role in usual else 0 for role in moves["role"].tolist()]
    for role, contrary in moves[settings.directions(moves) * expected < 0].groupby("role"):
        message = f"In {regime} ({why}), {role} usually goes {usual[role]}. Against that: {named(contrary)}."
        yield Finding(rule=_RULE, level="warning", message=message)


def _inferred(moves: pd.DataFrame, settings: Consistency) -> tuple[str, str]:
    for role in settings.leaders:
        expected = settings.regimes.get("risk_off", {}).get(role)
        direction = settings.direction(benchmark(moves[moves["role"] == role]))
        if expected and direction:
            return "risk_off" if direction == _SIGN[expected] else "risk_on", f"judging by {role}"
    return "", ""


def _unchecked(moves: pd.DataFrame, settings: Consistency) -> Iterator[Finding]:
    roles = set(moves["role"]) - {""}
    if not roles:
        message = "No shocked factor has a `role` in the factor file, so signs and sizes are not checked."
        yield Finding(rule=_RULE, level="info", message=message)
    if unknown := sorted(roles.difference(ROLES, *settings.regimes.values())):
        message = f"No check knows the role {listing(unknown)}. {suggestion(unknown[0], ROLES)}"
        yield Finding(rule=_RULE, level="info", message=message)


SIGNS = Validator(name=_RULE, version="1", run=signs, settings=(Consistency,))
