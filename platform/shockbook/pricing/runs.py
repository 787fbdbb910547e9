"""`Workspace.pnl`: running P&L, recording it, and running it again for replay."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import pyarrow as pa

from shockbook.audit.compare import differences
from shockbook.desk import Facet
from shockbook.errors import listing
from shockbook.extension.component import Choice, Params
from shockbook.extension.context import Context
from shockbook.extension.engine import Engine
from shockbook.governance.versions import Versioned, Which
from shockbook.inputs.pinned import recipe_of
from shockbook.library.facet import Library
from shockbook.log.matrices import matrix_column, matrix_from
from shockbook.market.lookup import places_of
from shockbook.model import Progress
from shockbook.pricing.events import LastRun, PnlRecorded
from shockbook.pricing.matrix import Matrix, price_all
from shockbook.pricing.report import Pnl, price_version
from shockbook.propagation.pinned import pinned_context
from shockbook.scenarios.stored import load_version
from shockbook.scenarios.version import Version
from shockbook_store.blobs import pack

if TYPE_CHECKING:
    from shockbook.audit.replay import Replay


class Pricing(Facet):
    def preview(
        self, version: Version, portfolio: str, engine: str | Choice | None = None, *, params: Params = None
    ) -> Pnl:
        """Price a saved or previewed version, and record nothing. `params` are the engine's."""
        return self._price(version, portfolio, engine, params, version.prepare(self._desk.context))

    def run(
        self,
        id: str,
        portfolio: str,
        engine: str | Choice | None = None,
        *,
        version: Which = None,
        params: Params = None,
        by: str | Sequence[str] = "position",
        where: Mapping[str, str] | None = None,
        time: str | None = None,
    ) -> Pnl:
        """Price a version on the portfolio as it stands, and record the whole run.

        The result is at `time` and within `where`. If those or `by` are wrong, nothing is recorded.
        """
        self._desk.signer()
        chosen = load_version(self._desk.ledger, self._desk.view(), id, version)
        context = chosen.prepare(self._desk.context)
        result = self._price(chosen, portfolio, engine, params, context)
        blob = pack(pa.table({"pnl": matrix_column(result.priced.pnl)}))
        event = PnlRecorded(
            id=id,
            version=chosen.number,
            digest=chosen.digest,
            portfolio=portfolio,
            engine=result.engine,
            total=result.total,
            unshocked=result.unshocked,
            breaches=tuple(use.name for use in result.breaches),
            table=blob.digest,
            notes=result.notes,
            recipe=recipe_of(context),
        )
        shown = result.at(time).within(where or {})
        shown.drill([by] if isinstance(by, str) else by)
        self._desk.record(event, blobs=[blob])
        return shown

    def runs(self) -> list[LastRun]:
        """The newest recorded run of each scenario on each portfolio."""
        view = self._desk.view()
        return [view.get(LastRun, stream) for stream in sorted(view.streams("pnl"))]

    def matrix(
        self,
        scenarios: Sequence[str | Version] = (),
        portfolios: Sequence[str] = (),
        engine: str | Choice | None = None,
        *,
        approved: bool = False,
        params: Params = None,
        progress: Progress | None = None,
    ) -> Matrix:
        """Each scenario's P&L on each portfolio, all at one position of the log, recording nothing.

        The default is every portfolio, and the newest version of every scenario that is not retired.
        `approved` takes the versions in force instead.
        """
        desk = replace(self._desk, position=self._desk.view().position, plugins=self._desk.registry)
        view, market = desk.view(), desk.context().market
        for name in set(portfolios).difference(market.portfolio_names()):
            market.portfolio(name)
        if engine is not None:
            choice = Choice.model_validate(engine)
            desk.registry.bind(Engine, choice.name, params or choice.params)
        library = [view.get(Versioned, stream) for stream in sorted(view.streams("scenario"))]
        live = [one for one in library if one.in_force or one.pick(None).status != "retired"]
        taken = [one.id for one in live if one.in_force or not approved]

        def load(one: str | Version) -> Version:
            which = "approved" if approved else None
            return one if isinstance(one, Version) else load_version(desk.ledger, view, one, which)

        matrix = price_all(
            [partial(load, one) for one in scenarios or taken],
            list(dict.fromkeys(portfolios)) or market.portfolio_names(),
            lambda version, name: Pricing(desk).preview(version, name, engine, params=params),
            progress,
        )
        if not scenarios and (left := [one.id for one in library if one.id not in taken]):
            note = f"Left out, {'with no version in force' if approved else 'as retired'}: {listing(left)}."
            return matrix.model_copy(update={"notes": (*matrix.notes, note)})
        return matrix

    def _price(
        self, version: Version, portfolio: str, engine: str | Choice | None, params: Params, context: Context
    ) -> Pnl:
        result = price_version(
            version, portfolio, engine, context, params, partial(pinned_context, self._desk, version)
        )
        if version.number and version.number == version.in_force:
            dates = Library(self._desk).schedule(version.id, version.number)
            result = replace(result, notes=(*result.notes, *(dates.remarks if dates else ())))
        changed = recipe_of(context).inputs.get("drivers") != version.recipe.inputs.get("drivers")
        if changed and (places_of(result.unshocked, context.market.drivers["id"]) >= 0).any():
            note = f"The drivers have changed since {version.title} was built. A new version may shock more."
            return replace(result, notes=(*result.notes, note))
        return result


def reprice(event: PnlRecorded, replay: "Replay") -> list[str]:
    version = load_version(replay.ledger, replay.view, event.id, event.version)
    context = version.prepare(replay.contexts(event.recipe))
    again = price_version(version, event.portfolio, event.engine, context)
    recorded = matrix_from(replay.ledger.table(event.table)["pnl"])
    replay.note_components(event.recipe, context)
    return [
        *differences("total", event.total, again.total),
        *differences("P&L by row", recorded, again.priced.pnl),
        *differences("unshocked", sorted(event.unshocked), sorted(again.unshocked)),
        *differences("size", event.unshocked, again.unshocked),
        *differences("breaches", list(event.breaches), [use.name for use in again.breaches]),
    ]
