"""What the checks found, and how plausible the scenario is."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from textual.content import Content

from shockbook import display
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet, Table
from shockbook_tui.widgets.text import Toned, level, literal, percent

if TYPE_CHECKING:
    from shockbook.governance.review_events import Finding
    from shockbook.scenarios.checks import Check

_MOST_ANCHORS = 30


class CheckPane(Sheet):
    def show(self, check: "Check | None", *, anchors: bool = True) -> None:
        if check is None:
            self.write([Toned("Not checked yet.", "muted")])
            return
        measured = check.plausibility
        self.write(
            [
                *(plausibility(measured) if measured else ()),
                Heading("Findings"),
                *findings(check.findings),
                *(anchor_table(measured) if measured and anchors else ()),
                *(Entry("note", note) for note in (measured["notes"] if measured else ())),
            ]
        )


def verdict(found: Sequence["Finding"]) -> Toned:
    """The findings in a few words."""
    counts = Counter(finding.level for finding in found)
    parts = [
        f"{counts[name]} {name}{'s' * (counts[name] > 1)}" for name in ("error", "warning") if counts[name]
    ]
    if not parts:
        return Toned("✓ checks pass", "gain")
    return Toned(f"✗ {', '.join(parts)}", "loss") if counts["error"] else Toned(f"! {parts[0]}", "warning")


def findings(found: Sequence["Finding"]) -> list[object]:
    entries: list[object] = [
        Entry(level(one.level), literal(one.message, Toned(f"  {one.rule}", "muted"))) for one in found
    ]
    return entries or [Toned("✓ The checks found nothing.", "gain")]


def z_line(measured: Mapping[str, Any]) -> Content:
    parts = f" = volatility {measured['volatility_z']:.2f} × correlation {measured['correlation_z']:.2f}"
    return literal(Toned(f"{measured['z']:.2f}", "strong"), Toned(parts, "muted"))


def plausibility(measured: Mapping[str, Any]) -> Iterator[object]:
    yield Entry("Scenario Z", z_line(measured))
    if past := measured["past"]:
        share = percent(measured["exceedance"]) if measured["exceedance"] else "none"
        span = f"{past['start'][:4]} to {past['end'][:4]}"
        periods = f" of {past['periods']:,} past {measured['horizon_days']}-day periods, {span}"
        yield Entry("Exceeded in", literal(Toned(share, "strong"), Toned(periods, "muted")))


def anchor_table(measured: Mapping[str, Any]) -> Iterator[object]:
    anchors = sorted(measured["anchors"], key=lambda anchor: -anchor["z_delta"])
    yield Heading("Anchors, the most surprising first")
    rows = [
        [
            one["factor"],
            display.shock(one["shock"], one["unit"]),
            f"{one['z']:+.2f}",
            display.shock(round(one["expected"], 9), one["unit"]),
            f"{one['z_delta']:.2f}",
        ]
        for one in anchors[:_MOST_ANCHORS]
    ]
    yield Table(["Anchor", "Shock", "Z", "Others imply", "Z delta"], rows, right=range(1, 5))
    if len(anchors) > _MOST_ANCHORS:
        yield Toned(f"and {len(anchors) - _MOST_ANCHORS:,} more, with smaller Z deltas", "muted")
