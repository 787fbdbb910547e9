"""A briefing in words: each topic's one line, and its detail."""

from collections.abc import Sequence
from typing import NamedTuple

from shockbook import Version, display
from shockbook.analysis.review_evidence import PortfolioEffect, ReviewEvidence
from shockbook.errors import listing
from shockbook.governance.review_status import ReviewStatus
from shockbook.scenarios.library.comments import Comment
from shockbook.scenarios.pnl.matrix import Cell
from shockbook.sets.description import Description
from shockbook_tui.cli.audit_text import plural
from shockbook_tui.widgets.grid import Column
from shockbook_tui.widgets.panes import check
from shockbook_tui.widgets.sheet import Entry, Heading
from shockbook_tui.widgets.text import Toned, bar, lines, literal, money, percent


class Topic(NamedTuple):
    pane: str
    title: str
    summary: Toned
    detail: Sequence[object] | None = None
    """For a `Sheet`. None where the pane is a table."""


def changes(briefing: ReviewEvidence) -> Topic:
    baseline = briefing.standing.baseline
    text = "All is new: no earlier version was approved"
    if baseline:
        shocks = f" and {plural(len(briefing.shocks), 'shock')}" if briefing.shocks else ""
        text = f"{plural(len(briefing.fields), 'field')}{shocks} since version {baseline}, the last approved"
    return Topic("changes", "Changes", Toned(text))


def effects(briefing: ReviewEvidence) -> Topic:
    found = sorted(briefing.effects, key=lambda one: (-abs(one.change or 0.0), one.new.total or 0.0))
    texts = [
        f"{one.portfolio} {f'{_total(one.old).text} → ' if one.old else ''}{_total(one.new).text}"
        for one in found
    ]
    flagged = sum(bool(one.remark) for one in found)
    text = (f"! {flagged} to note · " if flagged else "") + (" · ".join(texts) or "No portfolio yet")
    return Topic("effects", "P&L effect", Toned(text, "warning" if flagged else "plain"))


def effect_columns(found: Sequence[PortfolioEffect]) -> list[Column[PortfolioEffect]]:
    compared = any(one.old for one in found)

    def drawn(row: PortfolioEffect) -> float:
        return (row.change if compared else row.new.total) or 0.0

    largest = max((abs(drawn(one)) for one in found), default=0.0)
    columns: list[Column[PortfolioEffect]] = [
        Column("Portfolio", lambda row: Toned(row.portfolio, "strong"), flex=12),
        Column("Was", lambda row: row.old and _total(row.old), right=True),
        Column("Now", lambda row: _total(row.new), right=True),
        Column("Change", lambda row: None if row.change is None else money(row.change), right=True),
        Column("", lambda row: Toned(row.remark, "warning"), flex=14),
        Column("", draw=lambda row, width: bar(drawn(row), largest, width), flex=9, optional=True),
    ]
    return [one for one in columns if compared or one.header not in ("Was", "Change")]


def _total(cell: Cell) -> Toned:
    return Toned("not priced", "warning") if cell.total is None else money(cell.total)


def findings(briefing: ReviewEvidence) -> Topic:
    detail = [
        *check.findings(briefing.findings),
        *(
            Entry(Toned("! P&L", "warning"), f"{one.portfolio}: {one.remark}")
            for one in briefing.effects
            if one.remark
        ),
        *(Entry("note", note) for note in briefing.notes),
    ]
    if briefing.lapsed:
        detail += [Heading("Found at submission, but not now"), *check.findings(briefing.lapsed)]
    verdict, tone = check.verdict(briefing.findings)
    remarks = len(briefing.notes) + sum(one.level == "info" for one in briefing.findings)
    parts = [
        verdict,
        plural(remarks, "note") if remarks else "",
        f"{len(briefing.lapsed)} more at submission" if briefing.lapsed else "",
    ]
    return Topic("findings", "Findings", Toned(" · ".join(filter(None, parts)), tone), detail)


def plausibility(briefing: ReviewEvidence) -> Topic:
    data = briefing.plausibility
    if data is None:
        why = [one.message for one in briefing.findings if one.rule == "plausibility"]
        return Topic("plausibility", "Plausibility", Toned("Not measured", "muted"), why)
    summary = f"Z {data['z']:.2f}"
    if data["past"]:
        summary += (
            f", exceeded in {percent(data['exceedance']) if data['exceedance'] else 'none'} of past periods"
        )
    detail = [
        *check.plausibility(data),
        *check.anchor_table(data),
        *(Entry("note", one) for one in data["notes"]),
    ]
    return Topic("plausibility", "Plausibility", Toned(summary), detail)


def overrides(version: Version) -> Topic:
    rows, waivers = [], version.scenario.waivers
    for one in version.overrides:
        was = "none" if one.computed is None else display.shock(one.computed, one.unit)
        by = Toned(f"  by {one.by}" if one.by else "", "muted")
        what = lines(literal(f"{was} → {display.shock(one.value, one.unit)}", by), one.rationale)
        rows.append(Entry(Toned(" at ".join(filter(None, (one.target, one.time))), "strong"), what))
    rows += [
        Entry(Toned(one.target, "strong"), lines("waived: may go unshocked", one.reason)) for one in waivers
    ]
    targets = dict.fromkeys([*(one.target for one in version.overrides), *(one.target for one in waivers)])
    text = f"! {plural(len(version.overrides), 'override')}, {plural(len(waivers), 'waiver')}: " + listing(
        targets
    )
    if not rows:
        nothing = Toned("No shock was set by hand, and no exposure is waived.", "muted")
        return Topic("overrides", "Overrides", Toned("None, and no waivers"), [nothing])
    return Topic("overrides", "Overrides", Toned(text, "warning"), rows)


def story(version: Version) -> Topic:
    scenario = version.scenario
    facts = [
        scenario.generator,
        scenario.severity,
        scenario.horizon,
        f"as of {version.as_of}" * bool(version.as_of),
    ]
    told = scenario.narrative.model_dump(exclude_defaults=True, exclude={"description"})
    heading = " · ".join(filter(None, facts))
    detail = [
        Toned(heading, "muted"),
        scenario.narrative.description.strip(),
        *(
            Entry(display.words(key), display.value(text).strip())
            for key, text in [*told.items(), *scenario.themes.items()]
        ),
    ]
    return Topic("story", "Narrative", Toned(f"{heading} · {scenario.narrative.description}"), detail)


def description(described: Description) -> Topic:
    detail = [item for one in described.sections for item in (Heading(one.title), *one.lines)]
    return Topic("story", "Description", Toned(described.sections[0].lines[-1]), detail)


def record(standing: ReviewStatus, comments: Sequence[Comment]) -> Topic:
    """Who did and said what, newest first."""
    version = standing.record
    steps = [(version.saved, "saved", version.note)]
    for one in version.reviews:
        stage = f" at {display.words(one.stage)}" if one.action in ("approved", "rejected") else ""
        steps.append((one.stamp, one.action.replace("automatic", "approved automatically") + stage, one.note))
    for said in comments:
        other = "" if said.version == version.number else f" on version {said.version}"
        steps.append((said.stamp, f"commented{other}", said.text))
    steps.sort(key=lambda step: -step[0].position)
    rows = [
        Entry(
            display.moment(stamp.time)[:16],
            literal(Toned(stamp.actor, "strong"), f" {what}{f': {note}' if note else ''}"),
        )
        for stamp, what, note in steps
    ]
    stamp, what, note = steps[0]
    summary = f"{plural(len(comments), 'comment')} · {stamp.actor} {what}{f': {note}' if note else ''}"
    return Topic("record", "Record", Toned(summary), rows)
