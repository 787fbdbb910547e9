"""The tail of a set, as a draft stress scenario."""

from typing import Any

from shockbook import display
from shockbook.errors import BadInput, suggestion
from shockbook.model import parse
from shockbook.scenarios.definition import Scenario
from shockbook.sets.report import SetRisk
from shockbook.units import Shock


def tail_scenario(risk: SetRisk, id: str, pick: str, **keys: Any) -> Scenario:
    """A hypothetical scenario with the tail's shocks, whose narrative says where they came from."""
    version, figures, request = risk.version, risk.figures, risk.request
    confidence = display.percent(request.confidence, None)
    choices = {
        "shortfall": (f"The mean of the draws beyond the {confidence} VaR", figures.expected_shortfall),
        "var": (f"The draw at the {confidence} VaR", figures.var),
        "worst": ("The worst draw", figures.worst),
    }
    if pick not in choices:
        raise BadInput(f"A tail cannot be picked by {pick}. {suggestion(pick, choices)}")
    what, loss = choices[pick]
    own = risk.tail_losses[pick]
    # Losses on both sides, as a short straddle has, cancel in the mean.
    caveat = " The mean hides much of the loss: pick `var` or `worst`." * (own < loss - 0.25 * abs(loss))
    shocks = zip(version.ids, risk.tails[pick], version.units, strict=True)
    digest = f", digest {version.record.digest}" if version.record else ", an unsaved preview"
    views = "".join(f" View: {view.name}." for view in risk.pooling.views) if risk.pooling else ""
    scenario = {
        "id": id,
        "name": f"Tail of {version.definition.name or version.id} for {request.portfolio}",
        "narrative": {
            "description": f"{what} of {request.portfolio} over {figures.time}, in the set {version.title}.",
            "sources": f"Scenario set {version.title}{digest}. Of {figures.draws:,} draws, this tail loses "
            f"{display.number(loss)} by the engine {risk.engine}, and these shocks lose "
            f"{display.number(own)}.{caveat}{views}",
        },
        "horizon": figures.time,
        "as_of": version.as_of,
        "generator": "hypothetical",
        "params": {
            "shocks": {factor: str(Shock(float(f"{value:.8g}"), unit)) for factor, value, unit in shocks}
        },
        "propagation": request.propagation,
        "portfolios": [request.portfolio],
        "category": "tail",
    }
    return parse(Scenario, scenario | {key: value for key, value in keys.items() if value is not None})
