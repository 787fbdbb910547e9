"""The figures of what is being typed."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from textual import getters
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Static

from shockbook import BadInput, ShockbookError, Version, Workspace, display
from shockbook.errors import MissingHorizon, bad_field, listing
from shockbook.market.portfolio import fingerprint
from shockbook.model import Progress
from shockbook_tui.screens.editor.fields import place
from shockbook_tui.widgets.form import readable
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.panes.check import findings, plausibility, verdict
from shockbook_tui.widgets.panes.shocks import ShocksPane
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet, note_rows
from shockbook_tui.widgets.text import Toned, lines, literal, money, total

if TYPE_CHECKING:
    from shockbook.scenarios.checks import Check
    from shockbook.scenarios.pnl.total import PnlTotal
    from shockbook_tui.app import ShockbookApp

_PAUSE_SECONDS = 0.25
_TICK_SECONDS = 0.05
_MOST_IN_A_LINE = 14


@dataclass(frozen=True)
class LivePnl:
    answer: "PnlTotal | None"
    parts: dict[str, float]
    remarks: list[Entry]


@dataclass(frozen=True)
class LiveFigures:
    version: Version
    check: "Check"
    portfolio: str | None
    priced: LivePnl | None = None


def _figures_of(
    workspace: Workspace,
    draft: Mapping[str, Any],
    portfolio: str | None,
    turn: threading.Lock,
    wanted: Progress,
) -> LiveFigures:
    """Waits for a pause in the typing, and for its turn, since a calculation cannot be stopped midway."""
    start = time.monotonic() + _PAUSE_SECONDS
    while time.monotonic() < start or not turn.acquire(blocking=False):
        time.sleep(_TICK_SECONDS)
        wanted(0, 3)
    try:
        # The figures need not wait for the names, which only saving needs.
        version = workspace.scenarios.preview({"id": "unnamed", "name": "Unnamed", **readable(draft)})
        wanted(1, 3)
        figures = LiveFigures(version, workspace.scenarios.check(version), portfolio)
        wanted(2, 3)
        return replace(figures, priced=_price(workspace, version, portfolio)) if portfolio else figures
    except MissingHorizon as error:
        raise bad_field("horizon", "This method needs the scenario's horizon, such as 1M.") from error
    finally:
        turn.release()


def _price(workspace: Workspace, version: Version, portfolio: str) -> LivePnl:
    try:
        pnl = workspace.pnl.preview(version, portfolio)
    except ShockbookError as error:
        return LivePnl(None, {}, [Entry(Toned("✗ not priced", "loss"), str(error))])
    holes = {one.id for one in pnl.coverage_detail.holes}
    said = {
        Toned("about it", "muted") if pnl.complete else Toned("! incomplete", "warning"): " ".join(
            pnl.advising().qualifiers()
        ).replace("Give the scenario `fill: true`", "Set Fill to yes, under Overrides"),
        Toned("left alone", "muted"): listing((id for id in pnl.unshocked if id not in holes), 30),
        Toned("! part shocked", "warning"): listing(pnl.partial, 30),
        Toned("✗ limits", "loss"): f"{len(pnl.breaches)} breached" if pnl.breaches else "",
    }
    remarks = [Entry(label, text) for label, text in said.items() if text]
    remarks += note_rows(pnl.notes)
    return LivePnl(pnl.answer, pnl.parts, remarks)


def _headline(figures: LiveFigures) -> Content:
    measured, priced = figures.check.plausibility, figures.priced
    z = Toned(display.fixed(measured["z"]), "strong") if measured else Toned("not measured", "muted")
    parts = [literal(Toned("Z ", "muted"), z)]
    if priced:
        figure = total(priced.answer) if priced.answer else Toned("✗ not priced", "loss")
        parts.append(literal(Toned(f"P&L of {figures.portfolio} ", "muted"), figure))
    return Content("   ").join([*parts, literal(verdict(figures.check.findings))])


def _shock_line(version: Version) -> Content:
    """The anchors first, for a screen with no room for the table."""
    table = version.table().iloc[: version.factor_count]
    table = table.iloc[(~table["id"].isin(version.anchors)).argsort(kind="stable")][:_MOST_IN_A_LINE]
    count = f"{version.factor_count:,} shocked" + f", {len(version.unshocked):,} not" * bool(
        version.unshocked
    )
    shocks = (
        literal(Toned(f"{id} ", "muted"), display.shock(value, unit))
        for id, value, unit in zip(table["id"], table["value"], table["unit"], strict=True)
    )
    return Content("  ").join([literal(f"{count}:"), *shocks])


class Results(Vertical):
    """Figures that are no longer those of the form are dimmed, and say so."""

    DEFAULT_CSS = """
    Results > ShocksPane { height: 1fr; }
    Results > Sheet { height: 1fr; }
    Results.-stale > * { text-opacity: 45%; }
    Results.-stale Grid, Results.-stale Sheet > * { opacity: 45%; }
    """

    if TYPE_CHECKING:
        app = getters.app(ShockbookApp)

    def __init__(self) -> None:
        super().__init__()
        self.headline = Static(id="figures")
        """For the page to place where it is always in view."""
        self.problem: BadInput | None = None
        """Why the newest draft has no figures."""
        self.fingerprint = ""
        """Of the newest draft's shocks, once they are worked out."""
        self.turn, self._ticket = threading.Lock(), 0
        self.shocks, self._sheet = ShocksPane(classes="box"), Sheet(classes="box")

    def compose(self) -> ComposeResult:
        yield from (self.shocks, self._sheet)

    def _retitle(self, *, stale: bool) -> None:
        self.set_class(stale, "-stale")
        for box, title in ((self.shocks, "Shocks"), (self._sheet, "Findings and P&L")):
            box.border_title = literal(title, " · out of date" * stale)

    def _head(self, text: Content, *, wraps: bool = False) -> None:
        self.headline.set_class(not wraps, "-lines").update(text, layout=False)

    def follow(
        self, draft: Mapping[str, Any], portfolio: str | None, then: Callable[[Exception | None], object]
    ) -> None:
        """Work out a draft's figures, and drop those of any earlier draft."""
        self._ticket, self.problem, self.fingerprint = self._ticket + 1, None, ""
        ticket, workspace = self._ticket, self.app.workspace

        def arrived(outcome: LiveFigures | Exception) -> None:
            if ticket != self._ticket:
                return
            if isinstance(outcome, Exception):
                self.fail(outcome)
                self.problem = outcome if isinstance(outcome, BadInput) else None
            else:
                self.fingerprint = fingerprint(outcome.version.shocks)
                self._show(outcome)
            then(outcome if isinstance(outcome, Exception) else None)

        self._retitle(stale=True)
        self._head(literal(Toned("Working out the figures…", "muted")))
        work = partial(_figures_of, workspace, draft, portfolio, self.turn)
        compute(self, work, arrived, group="live", failed=arrived)

    def fail(self, error: Exception) -> None:
        self._ticket += 1
        fields = error.fields if isinstance(error, BadInput) else {}
        said = [f"{place(path)}: {text}" if path else text for path, text in fields.items()]
        why = "\n".join(said) or self.app.explain(error)
        self._retitle(stale=False)
        self._head(literal(Toned(f"✗ {why}", "loss")), wraps=True)
        self.shocks.show(None)
        self._sheet.write([Toned(f"✗ {why}", "loss")])

    def _show(self, figures: LiveFigures) -> None:
        self._head(lines(_headline(figures), _shock_line(figures.version)))
        self._retitle(stale=False)
        self.shocks.show(figures.version)
        measured, priced = figures.check.plausibility, figures.priced
        items = [
            findings(figures.check.findings),
            Heading(f"P&L of {figures.portfolio}" if priced else "P&L"),
        ]
        if priced is None:
            items.append(Toned("There is no portfolio to price. Import one in section 6, Data.", "muted"))
        else:
            items += [Entry("Total", total(priced.answer))] if priced.answer else []
            items += [
                Entry(display.words(name).capitalize(), money(one, priced.answer))
                for name, one in priced.parts.items()
            ]
            items += priced.remarks
        if measured:
            items += [Heading("Plausibility"), plausibility(measured, 2)]
            items += note_rows(measured["notes"])
        self._sheet.write(items)
