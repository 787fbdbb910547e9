"""`Workspace.pnl`: running P&L, recording it, and running it again for replay."""

from typing import TYPE_CHECKING

import pyarrow as pa

from shockbook.audit.compare import differences
from shockbook.desk import Facet
from shockbook.extension.component import Choice, Params
from shockbook.governance.versions import Which
from shockbook.inputs.pinned import recipe_of
from shockbook.pricing.events import PnlRecorded
from shockbook.pricing.report import Pnl, price_version
from shockbook.scenarios.stored import load_version, matrix_column, matrix_from
from shockbook.scenarios.version import Version
from shockbook_store.blobs import pack

if TYPE_CHECKING:
    from shockbook.audit.replay import Replay


class Pricing(Facet):
    def preview(
        self, version: Version, portfolio: str, engine: str | Choice | None = None, *, params: Params = None
    ) -> Pnl:
        """Price a saved or previewed version, and record nothing."""
        return price_version(version, portfolio, engine, version.prepare(self._desk.context), params)

    def run(
        self,
        id: str,
        portfolio: str,
        engine: str | Choice | None = None,
        *,
        version: Which = None,
        by: str = "position",
        params: Params = None,
    ) -> Pnl:
        """Price a version on the portfolio as it stands, and record the run. `by` is checked first."""
        self._desk.signer()
        chosen = load_version(self._desk.ledger, self._desk.view(), id, version)
        context = chosen.prepare(self._desk.context)
        result = price_version(chosen, portfolio, engine, context, params)
        result.by(by)
        blob = pack(pa.table({"pnl": matrix_column(result.priced.pnl)}))
        event = PnlRecorded(
            id=id,
            version=chosen.number,
            digest=chosen.digest,
            portfolio=portfolio,
            engine=result.engine,
            total=result.total,
            unshocked=result.unshocked,
            table=blob.digest,
            notes=result.notes,
            recipe=recipe_of(context),
        )
        self._desk.record(event, blobs=[blob])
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
    ]
