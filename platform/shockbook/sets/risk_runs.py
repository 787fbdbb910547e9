"""Running a set against a portfolio, and recording the run."""

import pyarrow as pa

from shockbook.governance.session import Session
from shockbook.inputs.pinned import open_context, recipe_of
from shockbook.sets.events import RiskRecorded
from shockbook.sets.executors import Runner
from shockbook.sets.report import RiskRequest, SetRisk
from shockbook.sets.risk import measure
from shockbook.sets.simulation import plan_again
from shockbook.sets.version import SetVersion
from shockbook_store.blobs import pack


def run_risk(
    session: Session, version: SetVersion, request: RiskRequest, record: bool, run: Runner
) -> SetRisk:
    saved = version.record if record else None
    if saved:
        session.signer()
    context = open_context(session, version.as_of)
    risk = measure(version, plan_again(session.ledger, session.registry, version), request, context, run)
    if saved:
        blob = pack(contributions_table(risk))
        event = RiskRecorded(
            id=version.id,
            version=saved.number,
            digest=saved.digest,
            request=request.model_dump(mode="json"),
            figures=risk.figures.model_dump(mode="json"),
            contributions=blob.digest,
            notes=risk.notes,
            recipe=recipe_of(context),
        )
        session.record(event, blobs=[blob])
    return risk


def contributions_table(risk: SetRisk) -> pa.Table:
    """In order of key, since groups that tie could change places."""
    ordered = risk.contributions.sort_values("key")
    return pa.Table.from_pandas(ordered, preserve_index=False).replace_schema_metadata()
