"""The `reverse` generator."""

from typing import Any

import numpy as np

from shockbook.display import number
from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated, Generator
from shockbook.risk.covariance import estimate
from shockbook_plugins.generators.reverse import solver
from shockbook_plugins.generators.reverse.book import Book
from shockbook_plugins.generators.reverse.details import contributions, ranking
from shockbook_plugins.generators.reverse.directions import Tails, led_by, shortfall, tails_of
from shockbook_plugins.generators.reverse.params import ReverseParams
from shockbook_plugins.generators.reverse.rays import reach
from shockbook_plugins.generators.reverse.solver import Answer
from shockbook_plugins.generators.reverse.surface import LOWEST_PERCENT, Surface


def reverse(params: ReverseParams, context: Context) -> Generated:
    """The likeliest market move that gives a portfolio a loss, or its worst loss within a radius.

    With covariance S, a move x is the likelier the smaller its Mahalanobis distance sqrt(x' S^-1 x). For a
    linear portfolio d the answer is x = -loss S d / (d' S d) (Ruban and Melas 2010, equation 1). Factors
    that the portfolio does not depend on take their expected moves, given its own.
    """
    surface = _surface(params, context)
    tails = tails_of(surface, params.confidence, context) if params.space == "shortfall" else None
    loss, extra = params.loss, dict[str, Any]()
    if loss is None:
        answer = solver.worst(surface, params.radius or 0.0)
    elif params.driven_by:
        answer, extra = _driven(surface, params.driven_by, loss, tails)
    elif tails:
        answer, extra = _in_shortfall(surface, loss, tails, context)
    else:
        answer = solver.likeliest(surface, loss)

    covariance, z = surface.covariance, surface.whitening @ answer.moves
    moves = np.clip(answer.moves, surface.low, surface.high)
    shocks = covariance.from_model(covariance.ids, np.concatenate([moves, surface.followers @ z]))
    anchors = [params.driven_by] if params.driven_by else surface.independent()
    chosen = covariance.ids.isin([params.driven_by] if params.driven_by else surface.ids)
    details = {
        "pnl": surface.pnl(moves)[0],
        "distance": np.linalg.norm(z),
        "optimum": "global" if answer.is_global else "local",
        "portfolio_volatility": np.linalg.norm(surface.slope),
        "at_bounds": np.array(surface.ids)[surface.at_bounds(moves)],
        **extra,
        "factors": contributions(surface, moves),
        **(ranking(surface, loss, tails, context) if loss else {}),
        "covariance": covariance.details,
    }
    _leave_notes(surface, answer, details["pnl"], context)
    return Generated(
        context.market.shocks(covariance.ids, shocks, np.where(chosen, "reverse", "implied").tolist()),
        tuple(anchors),
        details,
        {**covariance.left_out, **dict.fromkeys(params.unshocked, "left out by the scenario")},
    )


def _surface(params: ReverseParams, context: Context) -> Surface:
    market = context.market
    with within("portfolio"):
        market.portfolio(params.portfolio)
    named = {"driven_by": [params.driven_by] if params.driven_by else [], "bounds": list(params.bounds)}
    for key, given in {**named, "unshocked": list(params.unshocked)}.items():
        with within(key):
            market.require_factors(given)
    book = Book(context.pricer(params.portfolio, params.engine), params.unshocked)
    if not book.factors:
        raise bad_field("portfolio", f"No factor that may be shocked moves {book.name}, so it cannot lose.")
    ids = list(dict.fromkeys([*book.factors, *named["driven_by"], *named["bounds"]]))
    try:
        with within("covariance"):
            others = market.factors.index.difference(params.unshocked, sort=False)
            covariance = estimate(params.covariance, ids, context, others)
    except BadInput as error:
        bare = [id for id in book.factors if len(market.history.series(id).dates) < 2]
        if bare and list(error.fields) == [("covariance",)]:
            raise bad_field("covariance", f"{error} Or list {listing(bare)} under `unshocked`.") from None
        raise
    if not covariance.volatilities[: len(book.factors)].any():
        raise bad_field("covariance", f"{listing(book.factors)} never moves in the window. Change it.")
    return Surface(book, covariance, ids, params.bounds, market)


def _driven(surface: Surface, id: str, loss: float, tails: Tails | None) -> tuple[Answer, dict[str, Any]]:
    """The smaller of the factor's fall and rise that gives the loss (Ruban's equations 2 and 3)."""
    at = surface.ids.index(id)
    if not surface.volatilities[at]:
        raise bad_field("driven_by", f"{id} never moves in the covariance's window. Choose another factor.")
    directions = led_by(surface, [at], tails)[:, 0]
    lengths = reach(surface, directions, loss)
    if np.isinf(lengths).all():
        raise bad_field(
            "driven_by",
            f"A loss of {number(loss)} cannot be reached by a move in {id} with the other factors following, "
            "within the bounds and with no price under zero. Leave out `driven_by` to see which factors can.",
        )
    side = int(lengths.round(9).argmin())
    betas = dict(zip(surface.ids, directions[side] / directions[side, at], strict=True))
    tied = bool(np.isclose(lengths[0], lengths[1], rtol=1e-9, atol=0))
    answer = Answer(lengths[side] * directions[side], surface.exact, tied)
    return answer, {"sd_needed": lengths[side], "betas_to_driver": betas}


def _in_shortfall(
    surface: Surface, loss: float, tails: Tails, context: Context
) -> tuple[Answer, dict[str, Any]]:
    """The mean of the portfolio's tail, scaled to the loss: equation 1 with shortfall for volatility."""
    mean, expected = shortfall(surface, tails, context)
    multiple = reach(surface, mean[None], loss)[0]
    if np.isinf(multiple):
        raise bad_field(
            "loss",
            f"A loss of {number(loss)} cannot be reached by any multiple of the tail's mean move, within the "
            "bounds and with no price under zero. Ask for less, or use `space: volatility`.",
        )
    if -surface.pnl(mean)[0] < expected / 2:
        context.note(
            "The portfolio's worst outcomes lie in opposite directions, so their mean stands poorly for "
            "them. `space: volatility` gives a likelier scenario."
        )
    table = [
        {
            "factor": id,
            "marginal_shortfall": -move,
            "beta_to_portfolio": -move / expected if expected else None,
        }
        for id, move in zip(surface.ids, mean, strict=True)
    ]
    extra = {"expected_shortfall": expected, "multiple": multiple, "shortfall": table}
    return Answer(multiple * mean, surface.exact), extra


def _leave_notes(surface: Surface, answer: Answer, pnl: float, context: Context) -> None:
    pricer, ids = surface.book.pricer, np.array(surface.ids)
    if not answer.is_global:
        if pricer.quadratic is None and pricer.form is not None:
            why = "Some drivers do not follow their factors in proportion"
        elif pricer.quadratic is None:
            why = f"The engine {pricer.engine.component.name} has no closed form"
        elif not surface.exact:
            why = "With factors modelled in logs, the P&L is not quadratic"
        else:
            why = "With bounds, this portfolio's gamma leaves the problem not convex"
        context.note(f"{why}, so this answer is local: it is the best that a search found.")
    if answer.tied:
        context.note("The portfolio loses as much in the opposite direction, which is just as likely.")
    if pnl >= 0:
        context.note(f"{pricer.portfolio.name} loses nothing within this radius.")
    if pricer.unreached:
        context.note(f"No factor moves these exposures, so they add no loss: {listing(pricer.unreached)}.")
    if (still := surface.volatilities == 0).any():
        context.note(f"{listing(ids[still])} never moves in the covariance's window, and is held still.")
    if (rank := len(surface.slope)) < (moving := int((~still).sum())):
        context.note(
            f"In this covariance the {moving:,} factors move in only {rank:,} independent ways, and no other "
            "move is considered. The estimator ledoit_wolf allows every move."
        )
    if (floored := surface.at_bounds(answer.moves) & (answer.moves <= LOWEST_PERCENT + 1e-3)).any():
        context.note(f"{listing(ids[floored])} is stopped at {LOWEST_PERCENT}%, to keep a price above zero.")


REVERSE = Generator(name="reverse", version="1", params=ReverseParams, run=reverse)
