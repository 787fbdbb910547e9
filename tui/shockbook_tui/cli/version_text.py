"""A version as text."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from shockbook import display
from shockbook.errors import listing
from shockbook_tui.cli.output import heading, notes, say, table

if TYPE_CHECKING:
    from shockbook import Version
    from shockbook.governance.versions import VersionRecord

_MOST_ROWS = 40


def standing(version: "Version") -> str:
    """Its status, and whether another version is in force."""
    if version.record is None:
        return f"{version.id}: a preview, not recorded"
    force = (
        "no version is in force" if version.in_force is None else f"version {version.in_force} is in force"
    )
    status = display.words(version.status)
    if version.record.automatic:
        status += f" (an automatic change of version {version.record.baseline}, which people approved)"
    return f"{version.title}: {status}; {force}"


def show_version(version: "Version") -> None:
    scenario = version.scenario
    say(scenario.name, bold=True)
    say(standing(version))
    facts = {"Generator": scenario.generator, "severity": scenario.severity, "horizon": scenario.horizon}
    say(", ".join(f"{name} {value}" for name, value in {**facts, "as of": version.as_of}.items() if value))
    if version.digest:
        say(f"Digest {version.digest}")
    show_data("Tier 1: narrative", scenario.narrative.model_dump(exclude_defaults=True))
    show_data("Tier 2: themes", scenario.themes)
    _show_shocks(version)
    show_data("Sizing", version.calibrations.get("sizing", {}))
    show_data("Details", version.details)
    if version.record:
        show_reviews(version.record)
    if version.notes:
        say()
        notes(version.notes)


def _show_shocks(version: "Version") -> None:
    heading("Tier 3: factor shocks")
    shocks = version.factor_shocks
    columns = [step.time for step in shocks.steps] or ["Shock"]
    rows = (
        [id, *(display.shock(value, unit) for value in values), source]
        for id, values, unit, source in zip(
            shocks.ids, shocks.values.T, shocks.units, shocks.sources, strict=True
        )
    )
    table(["Factor", *columns, "Source"], rows, right=columns)
    for reason in dict.fromkeys(version.unshocked.values()):
        ids = [id for id, why in version.unshocked.items() if why == reason]
        say(f"Unshocked ({reason}): {listing(ids, 30)}")
    if drivers := len(version.shocks.ids) - version.factor_count:
        heading("Tier 4: drivers")
        say(f"{drivers:,} with a shock. `shockbook scenario export` writes them all.")
    if version.overrides:
        heading("Overrides")
        changes = (
            [
                " at ".join(filter(None, (one.target, one.time))),
                "none" if one.computed is None else display.shock(one.computed, one.unit),
                display.shock(one.value, one.unit),
                one.by,
                one.rationale,
            ]
            for one in version.overrides
        )
        table(["Target", "Computed", "Set to", "By", "Rationale"], changes, right=["Computed", "Set to"])


def show_reviews(record: "VersionRecord") -> None:
    heading("Record")
    steps = [("saved", record.saved, record.note)] + [
        (
            one.action + (f" {display.words(one.stage)}" if one.stage.endswith("review") else ""),
            one.stamp,
            one.note,
        )
        for one in record.reviews
    ]
    rows = (
        [stamp.position, display.moment(stamp.time), stamp.actor, what, note] for what, stamp, note in steps
    )
    table(["Event", "Time (UTC)", "Who", "What", "Note"], rows, right=["Event"])


def show_data(title: str, data: Mapping[str, Any]) -> None:
    """Any plugin's plain data: values as lines, lists of records as tables, mappings under a heading."""
    lines = {
        key: value for key, value in data.items() if not isinstance(value, Mapping) and not _records(value)
    }
    if lines:
        heading(title)
        for key, value in lines.items():
            say(f"{display.words(key)}: {display.value(value)}")
    for key, value in data.items():
        inner = f"{title}: {display.words(key)}"
        if _records(value):
            heading(inner)
            names = list(dict.fromkeys(name for row in value for name in row))
            numeric = [display.words(name) for name in names if isinstance(value[0].get(name), int | float)]
            rows = ([display.value(row.get(name)) for name in names] for row in value[:_MOST_ROWS])
            table([display.words(name) for name in names], rows, right=numeric)
            if len(value) > _MOST_ROWS:
                say(f"and {len(value) - _MOST_ROWS:,} more; --json has them all")
        elif isinstance(value, Mapping):
            show_data(inner, value)


def _records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, Mapping) for row in value)
