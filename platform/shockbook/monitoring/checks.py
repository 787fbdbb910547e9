"""Every limit against a day's results. One that cannot be checked says so, once."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import partial

from shockbook.errors import suggestion
from shockbook.market.portfolio import PortfolioFacts
from shockbook.monitoring.details import PricedPair
from shockbook.monitoring.records import LimitCheck
from shockbook.scenarios.pnl.limits import Limit
from shockbook.scenarios.version import Version


def check_limits(
    limits: Sequence[Limit],
    pairs: Sequence[PricedPair],
    versions: Sequence[Version],
    books: Mapping[str, PortfolioFacts],
    portfolios: Sequence[str],
    library: Mapping[str, bool],
    left_out: Mapping[str, date],
) -> tuple[LimitCheck, ...]:
    """`books` are the day's, and `portfolios` all that there have been. `library` is `scenarios_in_use`, and
    `left_out` has the scenarios that take effect later.
    """
    scenarios = {one.id: one.scenario for one in versions}

    def absence(id: str) -> str:
        if id not in library:
            return f"and there is none. {suggestion(id, library)}"
        if id in left_out:
            return f"which does not take effect until {left_out[id]}."
        if not library[id]:
            return "which is retired. Name another, or remove it."
        return "which has no version in force. Have one approved, or name another."

    def checks(place: int, limit: Limit) -> Iterator[LimitCheck]:
        facts = books.get(limit.portfolio, PortfolioFacts())
        check = partial(
            LimitCheck,
            name=limit.title,
            portfolio=limit.portfolio,
            limit=limit.amount(facts),
            percent=limit.percent,
            currency=facts.currency,
            scale=facts.scale,
        )
        if limit.portfolio not in books:
            no_book = f"A limit names {limit.portfolio}, which is retired or has no book by this date."
            yield check(remark=limit.fault(portfolios, None) or no_book)
            return
        absent = [id for id in dict.fromkeys(limit.scenarios) if id not in scenarios]
        for id in absent:
            yield check(
                scenario=id, remark=f"A limit of {limit.title} names the scenario {id}, {absence(id)}"
            )
        own = [one for one in pairs if limit.applies(scenarios[one.result.scenario], one.result.portfolio)]
        if not own and not absent:
            yield check(
                remark=f"A limit of {limit.title} applies to no scenario in force. Change or remove it."
            )
        uses = {one.result.scenario: use for one in own for use in one.uses if use.place == place}
        # No such row, or no net assets: that is so in every scenario.
        if faulty := next((use for use in uses.values() if use.faulty), None):
            yield check(remark=faulty.remark)
            return
        for id in (one.result.scenario for one in own):
            if id in uses:
                found = uses[id].model_dump(include={"loss", "used", "status", "complete", "remark"})
                yield check(scenario=id, **found)
            else:
                yield check(scenario=id, remark=f"{id} could not be priced on {limit.portfolio}.")

    return tuple(one for place, limit in enumerate(limits) for one in checks(place, limit))
