"""Pricing a version on a portfolio as it stands, recording the run, and pricing it again for replay."""

from dataclasses import replace
from functools import partial

import pyarrow as pa

from shockbook.components.component import Choice
from shockbook.components.context import Context
from shockbook.errors import BadInput, Refused
from shockbook.governance.audit.compare import differences
from shockbook.governance.log.matrices import matrix_column, matrix_from
from shockbook.governance.session import Session
from shockbook.governance.versions import STAMP_COLUMNS
from shockbook.inputs.pinned import recipe_of
from shockbook.inputs.replay import Replay
from shockbook.market.lookup import places_of
from shockbook.model import Params
from shockbook.scenarios.fills.versions import fills_of
from shockbook.scenarios.library.schedule import schedule_of
from shockbook.scenarios.pinned import book_changed, context_on, current_context, pinned_context
from shockbook.scenarios.pnl.events import PnlRecorded
from shockbook.scenarios.pnl.limits import scenarios_in_use
from shockbook.scenarios.pnl.pricing import price_version
from shockbook.scenarios.pnl.report import Pnl
from shockbook.scenarios.pnl.total import total_columns
from shockbook.scenarios.replay import replayed_version
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
)
from shockbook.tables.formats import (
    COUNT,
)
from shockbook_store.blobs import pack


def price(
    session: Session,
    version: Version,
    portfolio: str,
    engine: str | Choice | None = None,
    params: Params = None,
    context: Context | None = None,
    *,
    fill: bool = False,
) -> Pnl:
    """`context` is a fresh one of the version's, from which the caller will take the recipe."""
    pinned, library = partial(pinned_context, session, version), lambda: scenarios_in_use(session.view())
    context = context or current_context(session, version)
    result = price_version(version, portfolio, engine, context, params, pinned, fill=fill, library=library)
    notes, benchmark = list(filter(None, [book_changed(version, portfolio, context)])), None
    if version.number == version.in_force and (dates := schedule_of(session, version.id, version.number)):
        notes += dates.remarks
    corrections = session.registry.corrections(version.recipe.components)
    notes += [f"{text} This version keeps the old numbers." for text in corrections]
    changed = recipe_of(context).inputs.get("drivers") != version.recipe.inputs.get("drivers")
    if changed and not fill and (places_of(result.unshocked, context.market.drivers["id"]) >= 0).any():
        notes.append(
            f"The drivers have changed since {version.title} was built. A new version may shock more."
        )
    if context.on and result.engine == "external":
        notes.append(
            f"Your own pricer's P&L is as it was imported, and not worked out again for {context.on}."
        )
    if name := result.portfolio.facts.benchmark:
        try:
            benchmark = price_version(
                version, name, None, context_on(session, version, context.on), None, pinned, fill=fill
            )
        except (BadInput, Refused) as error:
            notes.append(f"Its benchmark, {name}, is not priced. {error}")
        if benchmark and None in (benchmark.percent, result.percent):
            notes.append(f"To set {portfolio} against {name}, import both with their net assets (--nav).")
    return replace(result, notes=(*result.notes, *notes), benchmark=benchmark)


def record_run(session: Session, result: Pnl, context: Context) -> None:
    blob = pack(pa.table({"pnl": matrix_column(result.priced.pnl)}))
    event = PnlRecorded(
        id=result.version.id,
        version=result.version.number,
        digest=result.version.digest,
        portfolio=result.portfolio.name,
        engine=result.engine,
        total=result.total,
        unshocked=result.unshocked,
        breaches=tuple(use.name for use in result.breaches),
        table=blob.digest,
        notes=result.notes,
        fill=result.fill,
        answer=result.answer.model_dump(mode="json"),
        fills=tuple(one.model_dump(mode="json", exclude_defaults=True) for one in fills_of(result.as_priced))
        if result.fill
        else (),
        recipe=recipe_of(context),
    )
    session.record(event, blobs=[blob])


def reprice(event: PnlRecorded, replay: Replay) -> list[str]:
    version = replayed_version(replay, event.id, event.version)
    context = version.prepare(replay.contexts(event.recipe))
    again = price_version(version, event.portfolio, event.engine, context, fill=event.fill)
    recorded = matrix_from(replay.ledger.table(event.table)["pnl"])
    replay.note_components(event.recipe, context)
    return [
        *differences("total", event.total, again.total),
        *differences("P&L", recorded, again.priced.pnl, again.portfolio.table["position"].array),
        *differences("unshocked", sorted(event.unshocked), sorted(again.unshocked)),
        *differences("size", event.unshocked, again.unshocked),
        *differences("coverage", (event.answer or {}).get("coverage", again.coverage), again.coverage),
        *differences("breaches", list(event.breaches), [use.name for use in again.breaches]),
    ]


RUN_COLUMNS = (
    Column("Scenario", "id"),
    Column("Version", "version", COUNT),
    Column("Portfolio", "portfolio"),
    Column("As of", "as_of", if_any=True),
    Column("Engine", "engine"),
    *total_columns("P&L", lambda row: row.result, name="total"),
    Column("Breaches", "breaches", tone="loss"),
    *STAMP_COLUMNS,
)
