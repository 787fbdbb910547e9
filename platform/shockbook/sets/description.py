"""A set in words, at Reynolds' three levels of detail, and the checks on it at submission."""

from collections.abc import Iterator
from typing import Any

from shockbook import display
from shockbook.errors import BadInput, listing
from shockbook.governance.review_events import Finding
from shockbook.model import Record
from shockbook.sets.definition import Questions
from shockbook.sets.version import SetVersion
from shockbook.tables import (
    Column,
    Result,
    Table,
)


class DescriptionSection(Record):
    title: str
    lines: tuple[str, ...]


class Description(Result, Record):
    level: int
    sections: tuple[DescriptionSection, ...]

    @property
    def text(self) -> str:
        return "\n\n".join("\n".join([one.title, *one.lines]) for one in self.sections)

    def headline(self) -> str:
        return self.sections[0].lines[-1]

    def tables(self) -> dict[str, Table]:
        line = [Column("Line", str)]
        return {one.title.lower(): Table(one.title, line, one.lines, header=False) for one in self.sections}


def describe(version: SetVersion, level: int) -> Description:
    """1: the main components, for anyone. 2: their sub-components too. 3: every parameter and figure."""
    if level not in (1, 2, 3):
        raise BadInput("The level of detail is 1, 2 or 3.")
    definition = version.definition
    sections = {definition.name or version.id: [definition.description, _overview(version)]}
    if level > 1:
        sections["Five key questions"] = [
            f"{field.description} {getattr(definition.questions, key)}"
            for key, field in Questions.model_fields.items()
            if getattr(definition.questions, key)
        ]
        for block in version.outcome.blocks:
            sections[f"Block {block['name']}"] = list(_block(version, block, level))
        sections["Scenario generator"] = list(_generator(version, level))
        sections["Scenario set definition"] = list(_structure(version, level))
    found = (
        DescriptionSection(title=title, lines=tuple(filter(None, lines))) for title, lines in sections.items()
    )
    return Description(level=level, sections=tuple(one for one in found if one.lines))


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _overview(version: SetVersion) -> str:
    outcome, times = version.outcome, version.times
    origin = "historical" if outcome.parts["codependence"]["historical"] else "Monte Carlo"
    steps = "single-step" if len(times) == 1 else "multi-step"
    clauses = [
        f"the {block['name']} factors "
        + (block["model"]["phrase"] or f"follow the model {display.words(block['model']['name'])}")
        for block in outcome.blocks
    ]
    together = " and ".join(filter(None, ["; ".join(clauses[:-1]), clauses[-1]]))
    views = f" It is reweighted to meet {_count(len(version.definition.views), 'view')}."
    return (
        f"A {steps} {origin} set of {_count(outcome.draws, 'scenario')} over {times[-1]}, "
        f"in which {together}." + views * bool(version.definition.views)
    )


def _part(role: str, part: dict[str, Any], level: int) -> str:
    params = {key: value for key, value in part["params"].items() if value not in (None, {}, [])}
    shown = f" ({_exactly(params)})" if params else ""
    return f"{role}: {part['name']}{shown}." + f" {part['summary']}" * (level == 3 and bool(part["summary"]))


def _exactly(data: Any) -> str:
    """Parameters to six digits: two decimals would hide the difference between 0.975 and 0.98."""
    if isinstance(data, dict):
        pairs = (
            (key, f"{{{_exactly(one)}}}" if isinstance(one, dict) else _exactly(one))
            for key, one in data.items()
        )
        return ", ".join(f"{key} {text}" for key, text in pairs)
    if isinstance(data, list):
        return f"[{', '.join(map(_exactly, data))}]"
    return f"{data:.6g}" if isinstance(data, float) else display.value(data) or "none"


def _block(version: SetVersion, block: dict[str, Any], level: int) -> Iterator[str]:
    rule = next(one.select for one in version.definition.blocks if one.name == block["name"])
    size = f"{_count(len(block['factors']), 'factor')}, picked by {rule}"
    if block["transform"]:
        size += f", in {_count(block['curves'], 'group')}, reduced to {block['modelled']:,}"
    yield f"{size}: {listing(block['factors'], 8 if level == 2 else len(block['factors']))}."
    yield from (_part("Preprocessor", one, level) for one in block["preprocess"])
    if block["transform"]:
        yield _part("Transformation", block["transform"], level)
    yield _part("Model", block["model"], level)
    if level == 3:
        figures = version.outcome.calibrations.get(f"block {block['name']}", {})
        for key in ("transformation", "model"):
            yield from (f"  {name}: {_exactly(values)}" for name, values in figures.get(key, {}).items())


def _generator(version: SetVersion, level: int) -> Iterator[str]:
    parts = version.outcome.parts
    yield _part("Codependence", parts["codependence"], level)
    if level == 3:
        figures = version.outcome.calibrations.get("codependence", {})
        yield from (f"  {key}: {_exactly(value)}" for key, value in figures.items() if key != "correlation")
        rows = zip(figures.get("factors", ()), figures.get("correlation", ()), strict=False)
        yield from (
            f"  correlation of {name}: {' '.join(f'{one:+.3f}' for one in row)}" for name, row in rows
        )
    if "sampler" in parts:
        yield _part("Sampler", parts["sampler"], level)
    yield from (f"View: {view.title}." for view in version.definition.views)


def _structure(version: SetVersion, level: int) -> Iterator[str]:
    outcome = version.outcome
    yield (
        f"{_count(outcome.draws, 'draw')} of {_count(len(version.ids), 'factor')} "
        f"at {', '.join(version.times)}, "
        f"from the levels of {version.as_of}, with seed {version.definition.seed}."
    )
    if level == 3:
        yield f"Chunks of {outcome.chunk:,} draws, from {outcome.random_generator}."
        yield f"Digest of the draws: {outcome.draws_digest}."
        for one in dict.fromkeys(
            (one.kind, one.name, one.version, one.plugin) for one in version.recipe.components
        ):
            yield "The {} {} is version {} of {}.".format(*one)
        yield from (f"Input {name}: {digest}." for name, digest in version.recipe.inputs.items())
        yield from (f"No shocks for {id}: {why}." for id, why in outcome.unshocked.items())


def findings_of(version: SetVersion) -> list[Finding]:
    definition, found = version.definition, []
    if not definition.description.strip():
        found.append(
            Finding(rule="description", level="error", message="Say what the set is for, in `description`.")
        )
    if open_questions := [key for key, answer in definition.questions if not answer.strip()]:
        message = f"These key questions have no answer under `questions`: {listing(open_questions)}."
        found.append(Finding(rule="questions", level="warning", message=message))
    if unshocked := version.outcome.unshocked:
        message = f"The set has no shocks for {listing(unshocked)}."
        found.append(Finding(rule="coverage", level="warning", message=message))
    if version.pooling and version.pooling.warning:
        found.append(Finding(rule="effective_draws", level="warning", message=version.pooling.warning))
    return found
