"""Where a portfolio's risk is bunched (the Methodology, section 4.2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shockbook import display
from shockbook.analysis.decisions.standards import BottomUp
from shockbook.components.context import Context
from shockbook.components.engine import Quadratic
from shockbook.components.pricer import Pricer
from shockbook.errors import BadInput, listing, suggestion
from shockbook.market import Floats, Shocks
from shockbook.market.portfolio import PortfolioFacts
from shockbook.risk.materiality import Profile, links_of, profile_of, standard_moves, unmeasured
from shockbook.scenarios.pnl.total import money_in
from shockbook.tables import (
    Column,
    Result,
    Table,
    formats,
)
from shockbook.tables.formats import (
    MONEY,
    SHOCK,
    Format,
)

Kind = Literal["rates", "factor", "name", "sector", "basis", "gamma"]
KINDS: tuple[Kind, ...] = get_args(Kind)
_LEGS_SHOWN = 25


@dataclass(frozen=True, eq=False)
class Concentration(Result):
    key: str
    """Such as `rates:UST_10Y` or `sector:credit/Energy/BBB`."""
    kind: Kind
    title: str
    form: Quadratic
    """Its own P&L, in the shocks of its legs."""
    moves: Floats
    """The standard move of each leg, in the direction that loses."""
    units: tuple[str, ...]
    loss: float
    """In those moves, as a positive amount."""
    share: float
    """That loss over the sum of the portfolio's sizes. Concentrations overlap, so these do not add up."""
    material: bool

    @property
    def order(self) -> NDArray[np.intp]:
        """The legs' places, the largest first."""
        form = self.form
        return np.argsort(self.moves * (form.delta + form.gamma @ self.moves / 2), kind="stable")

    def loss_under(self, shocks: Shocks) -> float:
        """At the worst step. A leg with no shock does not move."""
        places = shocks.ids.get_indexer(self.form.ids)
        loss = -float(self.form(np.where(places >= 0, shocks.values[:, places], 0.0)).min())
        return loss if abs(loss) > 1e-12 * self.loss else 0.0

    def to_json(self) -> dict[str, Any]:
        legs = [
            {
                "id": self.form.ids[at],
                "delta": self.form.delta[at],
                "move": self.moves[at],
                "unit": self.units[at],
            }
            for at in self.order[:_LEGS_SHOWN]
        ]
        facts = {name: getattr(self, name) for name in ("key", "kind", "title", "loss", "share", "material")}
        return {**facts, "leg_count": len(self.moves), "legs": legs}

    def headline(self) -> str:
        return f"{self.key}: {self.title} loses {display.number(self.loss)}"

    def tables(self) -> dict[str, Table]:
        columns = (
            Column("Factor or driver", self.form.ids.__getitem__, name="id"),
            Column("Delta", self.form.delta.__getitem__, MONEY, tone="plain"),
            Column("Standard move", self.moves.__getitem__, SHOCK, unit=self.units.__getitem__),
        )
        return {"legs": Table(f"Legs of {self.key}", columns, self.order.tolist(), most=_LEGS_SHOWN)}


@dataclass(frozen=True)
class Concentrations(Result):
    portfolio: str
    rows: tuple[Concentration, ...]
    """The largest loss first."""
    found: int
    """How many there are of the kinds asked for, shown or not."""
    threshold: float
    """The loss from which one is material."""
    notes: tuple[str, ...]
    facts: PortfolioFacts

    def to_json(self) -> dict[str, Any]:
        rows = [row.to_json() for row in self.rows]
        facts = {"portfolio": self.portfolio, "found": self.found, "threshold": self.threshold}
        return {**facts, "concentrations": rows, "notes": list(self.notes)}

    def headline(self) -> str:
        shown = f"{len(self.rows):,} of {self.found:,}"
        return f"Concentrations of {self.portfolio}: {shown}, by their loss in a standard move"

    def tables(self) -> dict[str, Table]:
        columns = (
            Column("Loses on", "title"),
            Column("Move", _move, Format(str)),
            Column(
                "Loss",
                "loss",
                money_in(self.facts, signed=False),
                tone=lambda row: "strong" if row.material else "muted",
            ),
            Column("Share", "share", formats.share(1)),
            Column("Material", "material", minor=True),
            Column("Key", "key", tone="muted", minor=True),
        )
        least = self.facts.money(self.threshold, signed=False)
        notes = [f"They overlap, so shares do not add up. Material from {least}."]
        return {
            "concentrations": Table(
                "", columns, self.rows, empty="It has no such concentration.", notes=notes
            )
        }


@dataclass(frozen=True, eq=False, slots=True)
class _Found:
    """Cheap enough to make for every driver. Only those that are shown become a `Concentration`."""

    kind: Kind
    name: str
    title: str
    loss: float
    form: Quadratic
    places: Any
    moves: Any

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.name}"


class ConcentrationFinder:
    """Every concentration of one portfolio, each sized by its loss in a standard move."""

    def __init__(self, pricer: Pricer, context: Context) -> None:
        self.pricer, self._context = pricer, context
        self.profile = profile = profile_of(pricer, context)
        if profile.unknown:
            context.note(f"These are not defined, and so cannot be sized: {listing(profile.unknown)}.")
        if pricer.form is None:
            context.note("Each exposure is revalued alone, so cross gammas are not seen.")
        factors, weights = links_of(profile.form.ids, context)
        if assumed := unmeasured(
            [*factors, *(id for id in pricer.unreached if id not in profile.unknown)], context
        ):
            context.note(
                f"With too little history, these take the default move of their unit: {listing(assumed)}."
            )
        legs = _legs(profile, factors, weights, context)
        found = [
            *_factors(profile, factors, weights, context),
            *_drivers(profile, legs),
            *_bases(profile, legs, context.market.settings(BottomUp).basis_move),
            *_gammas(profile),
        ]
        self._found = sorted(
            (one for one in found if one.loss > 1e-12 * profile.total), key=lambda one: -one.loss
        )

    def ranked(self, kind: str | None, top: int | None) -> Concentrations:
        if kind is not None and kind not in KINDS:
            raise BadInput(f"{kind} is not a kind of concentration. {suggestion(kind, KINDS)}")
        found = [one for one in self._found if kind in (None, one.kind)]
        rows, notes = tuple(map(self._whole, found[:top])), tuple(self._context.notes)
        book = self.pricer.portfolio
        return Concentrations(book.name, rows, len(found), self.profile.threshold, notes, book.facts)

    def material(self) -> list[Concentration]:
        return [self._whole(one) for one in self._found if one.loss >= self.profile.threshold]

    def pick(self, key: str | None) -> Concentration:
        """By its key, or by its rank from 1. The default is the largest."""
        for rank, one in enumerate(self._found, 1):
            if key in (None, one.key, str(rank)):
                return self._whole(one)
        fix = suggestion(key or "", [one.key for one in self._found[:5000]])
        raise BadInput(f"{self.pricer.portfolio.name} has no concentration {key or 'that loses'}. {fix}")

    def _whole(self, one: _Found) -> Concentration:
        form, profile = _part(one.form, np.asarray(one.places)), self.profile
        units, moves = tuple(self._context.market.units(form.ids)), np.asarray(one.moves, dtype=float)
        share, material = one.loss / profile.total, bool(one.loss >= profile.threshold)
        return Concentration(one.key, one.kind, one.title, form, moves, units, one.loss, share, material)


def _legs(profile: Profile, factors: tuple[str, ...], weights: Any, context: Context) -> pd.DataFrame:
    """What is known of each exposure, indexed by its place. A driver has the currency of its main factor."""
    market, ids = context.market, list(profile.form.ids)
    labels = market.drivers.drop_duplicates("id").set_index("id")[["sector", "rating"]]
    legs = market.definitions.reindex(ids).join(labels).fillna({"sector": "", "rating": ""})
    legs["currency"] = ""
    if factors:
        currencies = market.factors["currency"].reindex(factors).to_numpy()
        linked = weights.count_nonzero(axis=1) > 0
        legs["currency"] = np.where(linked, currencies[abs(weights).argmax(axis=1)], "")
    return legs.assign(id=ids).reset_index(drop=True)[profile.sizes > 0]


def _factors(profile: Profile, factors: tuple[str, ...], weights: Any, context: Context) -> Iterator[_Found]:
    """Each factor with the drivers that follow it, and each currency's whole curve."""
    form = Quadratic(
        factors, weights.T @ profile.form.delta, (weights.T @ profile.form.gamma @ weights).tocsr()
    )
    moves, table = (
        standard_moves(factors, context),
        context.market.factors.reindex(factors).reset_index(drop=True),
    )
    rates = _is_rate(table)
    yield from _singly(form, moves, np.flatnonzero(rates), "rates")
    yield from _singly(form, moves, np.flatnonzero(~rates), "factor")
    for currency, curve in table[rates].groupby("currency"):
        if len(curve) > 1:
            places = curve.index.to_numpy()
            parallel = np.full(len(places), moves[places].mean())
            yield _together(
                form, places, parallel, "rates", f"{currency or 'all'}-curve", f"{currency} rates".strip()
            )


def _drivers(profile: Profile, legs: pd.DataFrame) -> Iterator[_Found]:
    """Each driver alone, and those of one sector, rating or both."""
    drivers = legs[legs["tier"] == 4]
    rates = _is_rate(drivers)
    yield from _singly(profile.form, profile.moves, drivers.index[rates].to_numpy(), "rates")
    yield from _singly(profile.form, profile.moves, drivers.index[~rates].to_numpy(), "name")
    seen = set()
    for by in (["sector", "rating"], ["sector"], ["rating"]):
        labelled = drivers[(drivers[by] != "").all(axis=1)]
        for (asset_class, unit, *labels), group in labelled.groupby(["asset_class", "unit", *by]):
            places = group.index.to_numpy()
            if len(places) > 1 and places.tobytes() not in seen:
                seen.add(places.tobytes())
                name = "/".join([_class_name(legs, asset_class, unit), *labels])
                what = f"{len(places):,} {' '.join(labels[::-1])} {asset_class} drivers"
                yield _together(profile.form, places, profile.moves[places], "sector", name, what)


def _bases(profile: Profile, legs: pd.DataFrame, share: float) -> Iterator[_Found]:
    """Longs that hedge shorts of the same class. Only the matched part of the larger side counts.

    Currencies are left out: whether two of them offset depends on how each is quoted, not on their signs.
    """
    form, legs = profile.form, legs[legs["asset_class"] != "fx"]
    legs = legs.assign(curve=legs["currency"].where(_is_rate(legs), ""))
    for (asset_class, unit, curve), group in legs.groupby(["asset_class", "unit", "curve"]):
        places = group.index.to_numpy()[form.delta[group.index] != 0]
        money = form.delta[places] * profile.moves[places]
        long, short = money[money > 0].sum(), -money[money < 0].sum()
        if matched := float(min(long, short)):
            delta = np.zeros(len(form.ids))
            delta[places] = form.delta[places] * matched / np.where(money > 0, long, short)
            ids = [form.ids[at] for at in places[np.argsort(-money, kind="stable")]]
            count = int((money > 0).sum())
            title = f"Down: {listing(ids[:count], 2)}. Up: {listing(ids[count:][::-1], 2)}"
            name = "/".join(filter(None, [_class_name(legs, asset_class, unit), curve]))
            moves = -np.sign(money) * share * profile.moves[places]
            yield _Found(
                "basis",
                name,
                title,
                2 * share * matched,
                Quadratic(form.ids, delta, 0 * form.gamma),
                places,
                moves,
            )


def _gammas(profile: Profile) -> Iterator[_Found]:
    """Each short gamma and each cross gamma, with no delta. It moves the way that the delta loses."""
    from scipy import sparse

    form, moves = profile.form, np.nan_to_num(profile.moves)
    adverse = np.where(form.delta < 0, moves, -moves)
    own = Quadratic(form.ids, 0 * form.delta, sparse.diags_array(form.gamma.diagonal(), format="csr"))
    crossed = Quadratic(form.ids, own.delta, (form.gamma - own.gamma).tocsr())
    entries = sparse.triu(form.gamma).tocoo()
    for i, j, gamma in zip(entries.row, entries.col, entries.data.tolist(), strict=True):
        first, second = form.ids[i], form.ids[j]
        if i == j:
            yield _Found(
                "gamma", first, f"Short gamma in {first}", -gamma * moves[i] ** 2 / 2, own, [i], [adverse[i]]
            )
        else:
            pair = [adverse[i], -np.sign(gamma * adverse[i]) * moves[j]]
            loss, title = abs(gamma) * moves[i] * moves[j], f"Cross gamma of {first} and {second}"
            yield _Found("gamma", f"{first}+{second}", title, loss, crossed, [i, j], pair)


def _singly(form: Quadratic, moves: Floats, places: NDArray[np.intp], kind: Kind) -> Iterator[_Found]:
    delta, size = form.delta[places], moves[places]
    losses = np.abs(delta) * size - form.gamma.diagonal()[places] * size**2 / 2
    adverse = np.where(delta < 0, size, -size)
    for at, loss, move in zip(places.tolist(), losses.tolist(), adverse.tolist(), strict=True):
        id = form.ids[at]
        yield _Found(kind, id, f"{id} {'up' if move > 0 else 'down'}", loss, form, (at,), (move,))


def _together(
    form: Quadratic, places: NDArray[np.intp], moves: Floats, kind: Kind, name: str, what: str
) -> _Found:
    down, up = _part(form, places)(np.array([-moves, moves])).tolist()
    title = f"{what} {'up' if up < down else 'down'} together"
    return _Found(kind, name, title, -min(down, up), form, places, moves if up < down else -moves)


def _part(form: Quadratic, places: NDArray[np.intp]) -> Quadratic:
    return Quadratic(tuple(form.ids[at] for at in places), form.delta[places], form.gamma[places][:, places])


def _is_rate(table: pd.DataFrame) -> NDArray[np.bool_]:
    return np.asarray((table["asset_class"] == "rates") & (table["unit"] == "bp"), dtype=bool)


def _class_name(legs: pd.DataFrame, asset_class: str, unit: str) -> str:
    """With the unit only where the class is held in several."""
    several = legs["unit"][legs["asset_class"] == asset_class].nunique() > 1
    return f"{asset_class}-{'pct' if unit == '%' else unit}" if several else asset_class


def _move(one: Concentration) -> str:
    return display.shock(one.moves[0], one.units[0]) if len(one.moves) == 1 else f"{len(one.moves):,} legs"
