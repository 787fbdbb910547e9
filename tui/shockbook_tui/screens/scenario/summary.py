"""Tiers 1 and 2, with the shocks and their cost at a glance."""

from collections.abc import Iterator
from typing import NamedTuple

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical

from shockbook import Version, Workspace, display
from shockbook.model import Progress
from shockbook.scenarios.checks import Check
from shockbook.scenarios.pnl.matrix import Matrix
from shockbook_tui.screens.scenario.losses import breakdown
from shockbook_tui.screens.scenario.plausibility import PastScoresChart
from shockbook_tui.screens.scenario.shocks import overrides
from shockbook_tui.screens.scenario.view import ViewPane
from shockbook_tui.widgets.panes.check import plausibility, verdict
from shockbook_tui.widgets.panes.shocks import ShocksPane, remarks
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet
from shockbook_tui.widgets.text import Toned, literal, total

_MOST_PORTFOLIOS = 4


class _Glance(ViewPane[tuple[Check, Matrix | None]]):
    DEFAULT_CSS = (
        "_Glance, _Glance > Vertical, _Glance Sheet { height: auto; } _Glance Sheet { max-height: 40vh; }"
    )

    def body(self) -> ComposeResult:
        yield Sheet(title="At a glance", classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> tuple[Check, Matrix | None]:
        version, known = self.view.version, self.view.portfolios
        names = [name for name in version.scenario.portfolios if name in known] or known[:_MOST_PORTFOLIOS]
        return workspace.scenarios.check(version), workspace.pnl.matrix(
            [version], names, fill=self.view.fill
        ) if names else None

    def show(self, data: tuple[Check, Matrix | None]) -> None:
        check, matrix = data
        self.query_ancestor(SummaryTab).set_class(not (check.plausibility or {}).get("past"), "-unmeasured")
        items: list[object] = []
        for cell in matrix.cells[0] if matrix else ():
            flags = {
                "✗ limit breached": cell.breached,
                "! see P&L for what is left out": cell.incomplete,
                "with fills": cell.filled,
            }
            said = [
                Toned(f"  {flag}", "loss" if flag[0] == "✗" else "warning") for flag in flags if flags[flag]
            ]
            figure = total(cell.answer) if cell.answer else Toned(f"not priced: {cell.problem}", "muted")
            items.append(Entry(f"P&L of {cell.portfolio}", literal(figure, *said)))
        unmeasured = [Entry("Scenario Z", Toned("not measured; Checks says why", "muted"))]
        items += [plausibility(check.plausibility, 2)] if check.plausibility else unmeasured
        self.query_one(Sheet).write([*items, Entry("Findings", verdict(check.findings))])


class _Story(NamedTuple):
    version: Version
    facts: dict[str, object]


class SummaryTab(ViewPane[_Story]):
    DEFAULT_CSS = """
    Screen.-tall SummaryTab #story { height: auto; max-height: 58%; }
    Screen.-tall SummaryTab.-unmeasured #story { height: 1fr; max-height: 100%; }
    SummaryTab.-unmeasured PastScoresChart { display: none; }
    SummaryTab ShocksPane { height: auto; max-height: 60%; }
    """
    SCOPED_CSS = False

    def body(self) -> ComposeResult:
        with Horizontal():
            with Vertical():
                yield Sheet(title="Story", id="story", classes="box")
                yield _Glance(self.viewing)
                yield PastScoresChart(self.viewing, classes="tall-only")
            with Vertical(classes="wide-only"):
                yield ShocksPane(title="Factor shocks", classes="box")
                yield breakdown(self.viewing, "root", classes="tall-only")

    def load(self, workspace: Workspace, progress: Progress) -> _Story:
        version, library = self.view.version, workspace.library
        scenario, group = version.scenario, version.scenario.group
        schedule, origin = library.schedule(version.id, version.number), library.origin(version.id)
        facts: dict[str, object] = {
            "Library name": library.name(version.id, version.number),
            "Tags": scenario.tags,
            "Event": group
            and " ".join(filter(None, [f"{group.event}: the {group.outcome}", group.probability])),
            "Regime": scenario.regime,
            "Portfolios": scenario.portfolios,
            "Effective": schedule.effective if schedule else scenario.effective_date,
            "Next review": schedule.next_review if schedule else scenario.next_review,
            "Copied from": origin,
        }
        return _Story(version, facts)

    def show(self, data: _Story) -> None:
        self.query_one("#story", Sheet).write(_story(data))
        pane = self.query_one(ShocksPane)
        pane.show(data.version, self.view.step)
        room = self.size.height * 3 // 5 - (9 if remarks(data.version) else 2)
        pane.grid.styles.height = min(len(pane.grid.rows) + 1, max(room, 4))


def _story(story: _Story) -> Iterator[object]:
    scenario = story.version.scenario
    narrative = scenario.narrative.model_dump(exclude_defaults=True)
    yield narrative.pop("description", None) or Toned("It has no description yet.", "muted")
    assumptions = narrative.pop("macro_assumptions", {})
    for title, entries in (
        ("Narrative", narrative),
        ("Macro assumptions", assumptions),
        ("Themes", scenario.themes),
    ):
        if entries:
            yield Heading(title)
            yield from (Entry(_label(name), text) for name, text in entries.items())
    yield from overrides(story.version)
    yield Heading("In the library")
    yield from (Entry(name, display.value(fact)) for name, fact in story.facts.items() if fact)


def _label(name: str) -> str:
    return "FX" if name == "fx" else name[:1].upper() + display.words(name[1:])
