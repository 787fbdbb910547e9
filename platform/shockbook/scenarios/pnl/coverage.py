"""Which of a portfolio's exposures a version's shocks reach."""

import math
from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import Field

from shockbook import display
from shockbook.components.context import Context
from shockbook.components.network.plan import is_partial
from shockbook.components.pricer import Pricer
from shockbook.errors import BadInput, listing
from shockbook.market import Market, Shocks
from shockbook.market.lookup import places_of
from shockbook.market.portfolio import UNMAPPED
from shockbook.model import Model
from shockbook.risk.materiality import Materiality, profile_of, standard_moves
from shockbook.scenarios.fills.holes import Reach, reach_of
from shockbook.scenarios.fills.settings import FillRules
from shockbook.scenarios.pnl.unmapped import largest_unmapped, say_what
from shockbook.scenarios.version import Version
from shockbook.tables import Column, Table
from shockbook.tables.formats import NUMBER, Format, share

_TRY_FILLS = "Price it with fills (--fill), or give the scenario `fill: true`."


def require_units(market: Market, ids: pd.Index, units: ArrayLike, held: Collection[str], title: str) -> None:
    """Refuse a version whose shocks to what is `held` are no longer in the unit that it moves in."""
    changed = ids[market.definitions["unit"].reindex(ids).to_numpy() != np.asarray(units)]
    if exposed := [id for id in changed if id in held]:
        raise BadInput(
            f"The unit of {listing(exposed)} has changed since {title} was saved. Save a new version."
        )


def shock_coverage(shocks: Shocks, pricer: Pricer) -> tuple[dict[str, float], dict[str, float]]:
    """The gross sizes of the exposures with no shock, and of those with only part of one, largest first."""
    ids = pd.Index(list(pricer.exposures), dtype=object)
    places = places_of(ids, shocks.ids)
    partial = is_partial(shocks)[places] & (places >= 0)

    def sized(chosen: pd.Index) -> dict[str, float]:
        return {id: pricer.sizes[id] for id in sorted(chosen, key=lambda id: -pricer.sizes[id])}

    return sized(ids[places < 0]), sized(ids[partial])


class Hole(Model):
    id: str
    size: float
    """Its P&L in a standard move, in money, as far as it has no shock."""
    share: float
    """Of the portfolio's gross size."""
    why: str


class Coverage(Model):
    """The share of a portfolio's gross size that is not in a hole."""

    share: float = 1.0
    complete: bool = True
    holes: tuple[Hole, ...] = ()
    """The largest first."""
    fix: str = ""
    """What to do about them."""
    unmapped: str = Field(default="", exclude=True)
    """The largest holdings that could not be mapped, with their values."""

    def named(self, id: str) -> str:
        return f"{id} ({self.unmapped})" if id == UNMAPPED and self.unmapped else id

    @property
    def warning(self) -> str:
        """To stand wherever an incomplete result is given in full."""
        if self.complete:
            return ""
        missing = listing((self.named(one.id) for one in self.holes), 5)
        return f"INCOMPLETE: {covered(self.share)} covered, with no shock for {missing}. {self.fix}"

    @property
    def remark(self) -> str:
        """To follow a total that already says whether it is incomplete."""
        missing = listing((self.named(one.id) for one in self.holes), 5)
        if not self.complete:
            return f"It leaves out {missing}. {self.fix}"
        return f"It covers {covered(self.share)} of the portfolio, and leaves out {missing}." * bool(missing)

    def table(self, market: Market | None = None, most: int | None = 12, money: Format = NUMBER) -> Table:
        names = market.factors["name"] if market else {}
        columns = (
            Column("Id", "id"),
            Column(
                "Name",
                lambda row: (self.unmapped if row.id == UNMAPPED else names.get(row.id)) or None,
                minor=True,
                if_any=True,
            ),
            Column("Share", "share", share(1), tone="warning"),
            Column("In a standard move", "size", money, minor=True),
            Column("Why", "why"),
        )
        return Table("Holes: left out of the total", columns, self.holes, most=most)


def with_advice(text: str, how: str = "") -> str:
    """For a place that has no `--fill`. `how` is its own way to ask for fills, if it has one."""
    return text.replace(_TRY_FILLS, f"{f'{how}, or give' if how else 'Give'} the scenario `fill: true`.")


def covered(share: float) -> str:
    """Rounded down, so that 94.96% never reads as the 95% that it falls short of."""
    return display.percent(math.floor(share * 1000 + 1e-9) / 1000, None)


def coverage_of(reach: Reach, pricer: Pricer, context: Context, *, filled: bool = False) -> Coverage:
    """`filled` says that fills have been tried, so that the advice is what else to do."""
    found = reach.holes(pricer.exposures, context)
    if not found:
        return Coverage()
    sizes = _standard_sizes(pricer, context)
    total, lost = sum(sizes.values()), {id: part * sizes[id] for id, (part, _) in found.items() if sizes[id]}
    holes = tuple(
        Hole(id=id, size=lost[id], share=lost[id] / total, why=found[id][1])
        for id in sorted(lost, key=lambda id: -lost[id])
    )
    if not holes:
        return Coverage()
    # However small a hole is, it must not round away.
    share = min(max(1 - sum(lost.values()) / total, 0.0), math.nextafter(1, 0))
    complete = share >= context.market.settings(FillRules).complete_from - 1e-12 * (share < 1 - 1e-9)
    fix = _fix(holes[0].id, pricer, context, filled)
    unmapped = largest_unmapped(pricer.portfolio) if UNMAPPED in lost else ""
    return Coverage(share=share, complete=complete, holes=holes, fix=fix, unmapped=unmapped)


def version_coverage(version: Version, pricer: Pricer, context: Context, filled: bool = False) -> Coverage:
    return coverage_of(reach_of(version, context.market), pricer, context, filled=filled)


def _standard_sizes(pricer: Pricer, context: Context) -> dict[str, float]:
    """The sizes that decide materiality. What is not defined or mapped counts gross, at the default move."""
    ids, gross = list(pricer.exposures), pricer.sizes
    try:
        profile = profile_of(pricer, context)
        sizes = dict(zip(profile.form.ids, profile.sizes.tolist(), strict=True))
    except BadInput:  # An outside pricer can price nothing but the version.
        sizes = {id: gross[id] * move for id, move in zip(ids, standard_moves(ids, context), strict=True)}
    usual = context.market.settings(Materiality).default_moves.percent
    unknown = pd.Index(ids, dtype="str").difference(context.market.definitions.index)
    return {id: sizes.get(id, 0.0) for id in ids} | {id: gross[id] * usual for id in unknown}


def _fix(largest: str, pricer: Pricer, context: Context, filled: bool) -> str:
    if largest == UNMAPPED:
        return f"{say_what(pricer.portfolio)}, and import it again."
    if largest not in context.market.definitions.index:
        return f"Define {largest}, and save a new version."
    if not filled:
        return _TRY_FILLS
    return (
        "Import history for what has none, record a proxy (`shockbook proxy add`), or list it as `unchanged`."
    )
