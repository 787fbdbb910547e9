"""What the checks found, and the P&L."""

from typing import Any

from shockbook.errors import BadInput, ShockbookError, suggestion
from shockbook.extension.context import Context
from shockbook.extension.exporter import Dossier
from shockbook_plugins.evidence.bounds import PageLimits
from shockbook_plugins.evidence.charts import span
from shockbook_plugins.evidence.exporter import EvidenceParams
from shockbook_plugins.evidence.tiers import over_steps

_MOST_PORTFOLIOS = 6
_MOST_BARS = 10


def checks(dossier: Dossier, bounds: PageLimits) -> dict[str, Any]:
    """What reviewers saw and, apart from it, what the checks find now and did not then."""
    remarks = [one for one in dossier.check.findings if one.rule == "plausibility"]
    then, now = dossier.submitted_findings, [one for one in dossier.check.findings if one not in remarks]
    found = now if then is None else then
    since = [one for one in now if one not in found]
    plausibility = dossier.check.plausibility
    anchors = dossier.check.tables().get("anchors")
    return {
        "at_submission": then is not None,
        "counts": {level: sum(one.level == level for one in found) for level in ("error", "warning")},
        "new_errors": sum(one.level == "error" for one in since),
        "findings": bounds.first(found, "Findings", 2 * bounds.rows),
        "since": bounds.first(since, "Findings since submission"),
        "plausibility": plausibility,
        "remarks": " ".join(one.message for one in remarks),
        "anchors": anchors and bounds.draw(anchors, max(bounds.rows // 2, 1), "Anchors' Z-scores"),
    }


def books(
    params: EvidenceParams, dossier: Dossier, context: Context, bounds: PageLimits
) -> list[dict[str, Any]]:
    """A portfolio that cannot be priced is reported on the page, unless it was asked for by name."""
    names = [params.portfolio] if params.portfolio else dossier.portfolios
    found, columns = [], set[str]()
    for name in bounds.first(names, "Portfolios", _MOST_PORTFOLIOS):
        try:
            found.append(_book(name, params, dossier, bounds))
            columns.update(found[-1]["pnl"].columns)
        except ShockbookError as error:
            if params.portfolio:
                raise
            found.append({"name": name, "problem": str(error)})
            context.note(f"The page has no P&L on {name}. {error}")
    if params.by and columns and params.by not in columns:
        raise BadInput(f"No portfolio has the column {params.by}. {suggestion(params.by, columns)}")
    return found


def _book(name: str, params: EvidenceParams, dossier: Dossier, bounds: PageLimits) -> dict[str, Any]:
    pnl, run = dossier.pnl(name, params.fill)
    own = next(column for column in (params.by, "desk", "position") if column in pnl.columns)
    falls = []
    for column in dict.fromkeys((own, "root")):
        bars = pnl.waterfall(column, _MOST_BARS)
        ends = [bar.end for bar in bars]
        falls.append(
            (
                column,
                pnl.names(column),
                [(bar, span(bar.start, bar.end, min(ends), max(ends))) for bar in bars],
            )
        )
    tables = pnl.shown_by("part").tables()
    return {
        "answer": pnl.answer,
        "qualifiers": pnl.qualifiers(),
        "holes": bounds.draw(tables["holes"], what=f"Holes in {name}"),
        "left_alone": [id for id, _ in tables["unshocked"].rows],
        "name": name,
        "pnl": pnl,
        "run": run,
        "waterfalls": falls,
        "limits": bounds.draw(tables["limits"].without("Scenario"), what=f"Limits of {name}"),
        "path": over_steps(dossier, f"P&L on {name}", "", pnl.totals, pnl.row) if pnl.time else None,
    }
