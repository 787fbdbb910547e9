"""The `html` exporter."""

from pydantic import Field

from shockbook.extension.context import Context
from shockbook.extension.exporter import Dossier, Exporter
from shockbook.model import Model
from shockbook.units import PortfolioName


class EvidenceParams(Model):
    portfolio: PortfolioName | None = None
    """The one portfolio to price. The default is those that the scenario targets or, with none, all."""
    by: str | None = None
    """The column to attribute P&L by. The default is `desk` where there is one, or else `position`."""
    fill: bool | None = None
    """Whether to fill holes in pricing. The default is as in the last recorded run."""
    factors: int = Field(default=200, ge=1, le=10_000)
    """The most factors to list. Anchors and overrides come first, then the largest in each asset class."""
    rows: int = Field(default=30, ge=1, le=10_000)
    """The most rows in any other table."""


def to_html(params: EvidenceParams, dossier: Dossier, context: Context) -> bytes:
    """One printable page of evidence: narrative, shocks, method, checks, P&L, approvals and the recipe."""
    from shockbook_plugins.evidence.document import render

    return render(params, dossier, context).encode()


HTML = Exporter(name="html", version="1", params=EvidenceParams, run=to_html, suffixes=(".html", ".htm"))
