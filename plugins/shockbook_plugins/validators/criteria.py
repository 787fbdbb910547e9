"""The four criteria of a useful scenario (Golub et al., step 1)."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from shockbook.errors import BadInput
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.validator import Finding, Validator, Version, subject_of
from shockbook.model import Settings
from shockbook.risk.plausibility import score

_Found = Iterator[tuple[Literal["warning", "info"], str]]


class Criteria(Settings):
    """Where a scenario stops being unlikely, possible or precise. The paper gives no numbers."""

    key: ClassVar[str] = "criteria"

    lowest_z: float = Field(default=1, ge=0)
    """With scenario Z and volatility Z both under this, the move is an ordinary one."""
    highest_z: float = Field(default=10, gt=0)
    """Over this scenario Z, it is hardly possible."""
    highest_probability: float = Field(default=50, gt=0, le=100)
    """In percent. An outcome said to be likelier than this is what markets expect."""
    fewest_words: int = Field(default=12, ge=0)
    """A shorter description, with no transmission, is too vague."""


def criteria(_: NoParams, version: Version, context: Context) -> Iterator[Finding]:
    """Warns unless the scenario is unlikely yet possible, precise, relevant, and has a catalyst."""
    settings = context.market.settings(Criteria)
    for rule, found in (
        ("likelihood", _likelihood(version, context, settings)),
        ("precision", _precision(version, settings)),
        ("relevance", _relevance(version, context)),
        ("catalyst", _catalyst(version)),
    ):
        try:
            for level, message in found:
                yield Finding(rule=rule, level=level, message=message)
        except BadInput as error:
            # These criteria are advice, so one that cannot be judged must not block.
            yield Finding(rule=rule, level="info", message=f"Not checked. {error}")


def _likelihood(version: Version, context: Context, settings: Criteria) -> _Found:
    stated = version.scenario.group and version.scenario.group.probability
    if stated and float(stated.removesuffix("%")) > settings.highest_probability:
        yield "warning", f"At {stated} this is the expected outcome, which prices already reflect."
    try:
        subject = subject_of(version, context)
        scored = score(subject.covariance(context), subject.anchors)
    except BadInput:
        yield "info", "Not checked, since its plausibility cannot be measured."
        return
    z = scored.z
    # Z is an average, so many anchors that move just as they should can dilute a large move.
    if max(z, scored.volatility_z) < settings.lowest_z:
        yield "warning", f"With a scenario Z of {z:.2f}, this is an ordinary move for its horizon."
    elif z > settings.highest_z:
        message = f"With a scenario Z of {z:.1f}, this is hardly possible within its horizon."
        if scored.volatility_z <= settings.highest_z:
            message += " It is how the anchors move against each other that makes it so, not their sizes."
        yield "warning", message


def _precision(version: Version, settings: Criteria) -> _Found:
    narrative = version.scenario.narrative
    missing = [f"narrative.{key}" for key in ("transmission", "scope") if not getattr(narrative, key).strip()]
    if len(narrative.description.split()) < settings.fewest_words and not narrative.transmission.strip():
        yield "warning", f"The story leaves much to the reader. Tell more, or add {' and '.join(missing)}."
    elif missing:
        yield "info", f"The story would be more precise with {' and '.join(missing)}."


def _relevance(version: Version, context: Context) -> _Found:
    shocks, own = version.shocks, version.params.get("portfolio")
    names = dict.fromkeys([*version.scenario.portfolios, *([own] if isinstance(own, str) else [])])
    if not names:
        yield "info", "Not checked. List the portfolios that it is meant for, under `portfolios`."
    moved = set(shocks.ids[shocks.values.any(axis=0)])
    for name in names:
        if not any(size and id in moved for id, size in context.pricer(name).sizes.items()):
            yield "warning", f"It moves nothing that {name} is exposed to."


def _catalyst(version: Version) -> _Found:
    if not version.scenario.narrative.trigger.strip():
        yield "warning", "Nothing says what sets it off. Add narrative.trigger."


CRITERIA = Validator(name="criteria", version="1", run=criteria, settings=(Criteria,))
