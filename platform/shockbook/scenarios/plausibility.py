"""A version's plausibility: that of its anchors, under its own covariance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from shockbook import display
from shockbook.components.context import Context
from shockbook.errors import BadInput, listing
from shockbook.model import parse
from shockbook.risk.covariance import Covariance, CovarianceSpec, estimate
from shockbook.risk.plausibility import PastScores, Score, past_scores, score
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
    pairs,
)
from shockbook.tables.formats import (
    SCORE,
    SHOCK,
    SIGNED_SCORE,
    share,
)


class Subject(NamedTuple):
    """What is measured."""

    anchors: dict[str, float]
    """The shocks as they stand, after sizing and overrides. On a path, at its peak."""
    horizon_days: int
    spec: CovarianceSpec

    def covariance(self, context: Context) -> Covariance:
        return estimate(self.spec, self.anchors, context, (), self.horizon_days, anchors=self.anchors)


def subject_of(version: Version, context: Context, factors: Sequence[str] | None = None) -> Subject:
    """The version's anchors, or else some of its factors."""
    ids, shocks = list(dict.fromkeys(factors or version.anchors)), version.factor_shocks
    if not ids:
        raise BadInput(
            "The scenario has no anchors. Name the factors to measure it on, under `measured_on` "
            "or with --factor."
        )
    context.market.require_factors(ids)
    if absent := [id for id in ids if id not in shocks]:
        raise BadInput(f"{version.title} has no shock for {listing(absent)}. Choose other factors.")
    days = (shocks.steps[version.peak].days if shocks.steps else 0) or context.horizon_days
    own = version.params.get("covariance")
    # Another plugin's generator may mean something else by the word.
    spec = parse(CovarianceSpec, own) if isinstance(own, dict) and "estimator" in own else None
    values = shocks.values[version.peak, shocks.ids.get_indexer(ids)].tolist()
    return Subject(
        dict(zip(ids, values, strict=True)), days, spec or version.scenario.covariance or CovarianceSpec()
    )


@dataclass(frozen=True, eq=False)
class Plausibility(Result):
    score: Score
    units: tuple[str, ...]
    """Of the score's anchors."""
    covariance: Covariance
    past: PastScores | None
    """The Z of past periods, which exceedance is counted on."""
    why_no_past: str
    notes: tuple[str, ...]

    @property
    def exceedance(self) -> float | None:
        """The share of past periods with a greater Z, from 0 to 1."""
        return self.past.exceedance(self.score.z) if self.past else None

    @property
    def normal_exceedance(self) -> float:
        """The chance of a greater Z if moves were normal: the squared distance is then chi-squared."""
        from scipy.special import chdtrc

        return float(chdtrc(len(self.score.anchors), self.score.distance**2))

    def remarks(self) -> list[str]:
        """What a reader of the findings should be told."""
        remarks = [f"Exceedance is not measured. {self.why_no_past}"] if self.past is None else []
        if round(self.score.correlation_z, 2) > 1:
            anchor, unit = max(
                zip(self.score.anchors, self.units, strict=True), key=lambda one: one[0].z_delta
            )
            remarks.append(
                f"Correlation Z is {self.score.correlation_z:.2f}, so the anchors run against their "
                f"correlations. The furthest out is {anchor.factor}, at {display.shock(anchor.shock, unit)} "
                f"where the others imply {display.shock(anchor.expected, unit)}."
            )
        return remarks

    def to_json(self) -> dict[str, Any]:
        past, score = self.past, self.score
        return {
            "z": score.z,
            "volatility_z": score.volatility_z,
            "correlation_z": score.correlation_z,
            "exceedance": self.exceedance,
            "normal_exceedance": self.normal_exceedance,
            "distance": score.distance,
            "horizon_days": self.covariance.horizon_days,
            "anchors": [
                {**anchor.model_dump(), "unit": unit}
                for anchor, unit in zip(score.anchors, self.units, strict=True)
            ],
            "past": past
            and {"periods": len(past.z), "start": str(past.starts[0]), "end": str(past.ends[-1])},
            "covariance": dict(self.covariance.details),
            "notes": list(self.notes),
        }

    def headline(self) -> str:
        return f"Scenario Z {z_line(self.to_json())}"

    def tables(self) -> dict[str, Table]:
        return plausibility_tables(self.to_json())

    def footnotes(self) -> list[str]:
        return [*self.notes, *self.remarks()]


def assess(
    version: Version, context: Context, factors: Sequence[str] | None = None, years: float = 15
) -> Plausibility:
    if not 0 < years <= 200:
        raise BadInput(f"Exceedance cannot be counted over {years:g} years. Choose above 0, up to 200.")
    subject = subject_of(version, context, factors)
    covariance = subject.covariance(context)
    scored = score(covariance, subject.anchors)
    try:
        past, why = past_scores(covariance, list(subject.anchors), context, years), ""
    except BadInput as error:
        past, why = None, str(error)
    units = tuple(context.market.units(subject.anchors))
    return Plausibility(scored, units, covariance, past, why, tuple(context.notes))


def z_line(measured: Mapping[str, Any]) -> str:
    parts = (display.fixed(measured[key]) for key in ("z", "volatility_z", "correlation_z"))
    return "{} = volatility {} x correlation {}".format(*parts)


def plausibility_tables(measured: Mapping[str, Any]) -> dict[str, Table]:
    """Of `Plausibility.to_json`, which is the form in which a check and a review hold it."""
    past, chance, exceeded = measured["past"], measured["normal_exceedance"], None
    if past:
        often = display.percent(measured["exceedance"]) if measured["exceedance"] else "none"
        periods = f"{past['periods']:,} past {measured['horizon_days']}-day periods"
        exceeded = f"{often} of {periods}, {past['start'][:4]} to {past['end'][:4]}"
    facts = {
        "Scenario Z": z_line(measured),
        "Exceeded in": exceeded,
        "If moves were normal": display.percent(chance) if chance >= 1e-6 else "under 0.0001%",
        "Mahalanobis distance": display.fixed(measured["distance"]),
        "Covariance": covariance_line(measured["covariance"]),
    }
    anchors = sorted(measured["anchors"], key=lambda anchor: -anchor["z_delta"])
    columns = (
        Column("Anchor", "factor"),
        Column("Shock", "shock", SHOCK),
        Column("Z", "z", SIGNED_SCORE),
        Column(
            "Others imply",
            lambda row: round(row["expected"], 9) if len(anchors) > 1 else None,
            SHOCK,
            tone="muted",
        ),
        Column("Z delta", "z_delta", SCORE, tone="strong"),
        Column("R2", "r2", share(0), minor=True),
    )
    return {
        "anchors": Table("Anchors, the most surprising first", columns, anchors, most=30),
        "plausibility": pairs(f"Plausibility over {measured['horizon_days']} days", facts.items()),
    }


def covariance_line(details: Mapping[str, Any]) -> str:
    """Where a covariance came from."""
    if "changes" not in details:
        return str(details["estimator"])
    kind = f"{'overlapping ' if details['overlap'] and details['step'] > 1 else ''}{details['step']}-row"
    decay = f", half-life {details['half_life']:g}" if "half_life" in details else ""
    return (
        f"{details['estimator']}, on {details['changes']:,} {kind} changes "
        f"from {details['start']} to {details['end']}{decay}"
    )
