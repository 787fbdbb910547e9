"""The chain from a scenario's anchors to one driver's shock."""

from typing import Any

import numpy as np

from shockbook import display
from shockbook.components.context import Context
from shockbook.components.network.graph import Graph
from shockbook.components.network.network import why_unshocked
from shockbook.components.propagator import Links
from shockbook.errors import ShockbookError
from shockbook.market import Shocks
from shockbook.model import Model
from shockbook.scenarios.drivers.anchors import anchors_alone
from shockbook.scenarios.fills.records import FILL
from shockbook.scenarios.fills.versions import fills_of
from shockbook.scenarios.overrides import overrides_at, tier_overrides
from shockbook.scenarios.pinned import row_of
from shockbook.scenarios.version import AppliedOverride, Version, at_step
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    SHOCK,
)


class Term(Model):
    """What one source gives to a shock. A rule that is not linear has no weight or contribution."""

    source: str
    unit: str
    shock: float | None
    weight: float | None
    contribution: float | None
    why: str


class PropagationStep(Model):
    """One factor or driver: shock = systematic x liquidity x (1 + add_on), unless it is overridden."""

    id: str
    tier: int
    unit: str
    shock: float | None
    """As the version holds it. None if it has no shock."""
    method: str
    """A driver's propagator, or where a factor's shock came from."""
    anchor: bool = False
    terms: tuple[Term, ...] = ()
    systematic: float | None = None
    liquidity: float = 1.0
    add_on: float = 0.0
    """As a fraction."""
    computed: float | None = None
    """The shock before any override."""
    override: AppliedOverride | None = None
    remark: str = ""


class Explanation(Result, Model):
    scenario: dict[str, Any]
    """The version's id, number, status and digest."""
    generator: str
    time: str | None
    chain: tuple[PropagationStep, ...]
    """Each stage after all that it follows: any anchors, the factors, and last the id that was asked for."""
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        last = self.chain[-1]
        head = {**self.scenario, "target": last.id, "value": last.shock, "unit": last.unit}
        return head | self.model_dump(mode="json", exclude={"scenario"})

    def headline(self) -> str:
        last = self.chain[-1]
        return f"{at_step(last.id, self.time)}: {display.shock(last.shock, last.unit)}"

    def tables(self) -> dict[str, Table]:
        """The answer first, and then back along the chain to the anchors."""
        tables = {}
        for stage in (one for one in reversed(self.chain) if one.tier == 4 or one.terms):
            title = f"{stage.id}, by {stage.method}" if stage.tier == 4 else f"{stage.id}, from the anchors"
            title = f"{stage.id}, filled" if stage.tier == 3 and stage.method.startswith(FILL) else title
            shock = Column("Shock", 1, SHOCK, unit=stage.unit)
            tables[stage.id] = Table(
                title, (Column("Step", 0), shock, Column("Why", 2, tone="muted")), _steps(stage)
            )
        columns = (
            Column("Factor", "id"),
            Column("Shock", "shock", SHOCK, missing="none"),
            Column("Source", _provenance, tone=lambda row: "warning" if row.override else "muted"),
        )
        factors = [stage for stage in self.chain if stage.tier == 3]
        return tables | {
            "factors": Table(f"From the {display.words(self.generator)} generator", columns, factors)
        }


def _provenance(stage: PropagationStep) -> str:
    source = "anchor" if stage.anchor else stage.method or stage.remark
    source = FILL + stage.remark if source.startswith(FILL) else source
    if stage.override is None:
        return source
    replaced = "" if stage.computed is None else f"{source} {display.shock(stage.computed, stage.unit)}, "
    return f"{replaced}overridden {_credit(stage.override)}"


def _credit(override: AppliedOverride) -> str:
    return f"by {override.by or 'the author'}: {override.rationale}"


def _steps(stage: PropagationStep) -> list[tuple[str, float | None, str]]:
    rows = []
    for term in stage.terms:
        weight = "" if term.weight is None else f"{term.weight:.6g} x "
        rows.append(
            (f"{weight}{term.source} {display.shock(term.shock, term.unit)}", term.contribution, term.why)
        )
    if stage.systematic is not None:
        if len(stage.terms) > 1 or stage.terms[0].weight is None:
            rows.append(("sum" if stage.tier == 3 else "systematic", stage.systematic, ""))
        if stage.liquidity != 1:
            rows.append(
                (f"x {stage.liquidity:g}", stage.systematic * stage.liquidity, "liquidity multiplier")
            )
        if stage.add_on:
            rows.append((f"+ {display.percent(stage.add_on, None)}", stage.computed, "worst-case add-on"))
    if stage.override:
        rows.append(("override", stage.shock, _credit(stage.override)))
    return [*rows, ("final", stage.shock, stage.remark)]


def explain(
    version: Version, id: str, time: str | None, context: Context, *, check: bool = True
) -> Explanation:
    """`context` holds the version's pinned inputs or, with no `check` against them, those that filled it."""
    context.market.units([id])
    row, factors = row_of(version, time), version.factor_shocks
    time = factors.steps[row].time if factors.steps else None
    _, held = tier_overrides(factors, version.scenario.overrides, 4, context.market)
    plan = context.network().plan(factors.ids, held, only=[id])
    again, graph = plan.run(factors, held), plan.graph
    behind = np.flatnonzero(graph.behind(np.asarray(graph.ids == id)))
    places = behind[np.lexsort((graph.depth[behind], ~graph.is_factor[behind]))].tolist()
    overrides = overrides_at(version, row)

    chain, notes = [], []
    for place in places:
        name = graph.ids[place]
        if graph.is_factor[place]:
            chain.append(_factor(version, name, row, context))
            continue
        final = again.shocks[name][row] if name in again.shocks else np.nan
        computed = again.replaced[name][row] if name in held else final
        stage = _driver(graph, place, version, row, None if np.isnan(computed) else float(computed))
        chain.append(stage.model_copy(update={"override": overrides.get(name)}))
        if check and not np.isclose(
            final, np.nan if stage.shock is None else stage.shock, rtol=1e-6, equal_nan=True
        ):
            notes.append(
                f"The {stage.method} propagator now gives {name} a shock of {final:g}, which is not what the "
                "version holds. Run `shockbook audit replay`."
            )
    chain = _with_fills(chain, version, row, context)
    derived = (
        one for one in chain if one.tier == 3 and one.shock is not None and not one.method.startswith(FILL)
    )
    if any(not one.anchor and not one.override for one in derived):
        anchors = [_factor(version, name, row, context) for name in version.anchors]
        chain = [*anchors, *(one for one in chain if not one.anchor)]
    if any(one.tier == 3 and one.method == "implied" for one in chain):
        try:
            alone = anchors_alone(version, context)
            chain = [_from_anchors(one, alone, row) if one.tier == 3 else one for one in chain]
        except ShockbookError as error:
            notes.append(f"The anchors' shares of the implied factors cannot be shown. {error}")
    return Explanation(
        scenario=version.identity(),
        generator=version.scenario.generator,
        time=time,
        chain=tuple(chain),
        notes=tuple(notes),
    )


def _factor(version: Version, id: str, row: int, context: Context) -> PropagationStep:
    shock = _shock(version, id, row)
    source, computed = _source(version, id), shock
    if override := overrides_at(version, row).get(id):
        # Of an override of every step, the version keeps only what it replaced at the peak.
        computed = override.computed if override.time != "all" or row == version.peak else None
    return PropagationStep(
        id=id,
        tier=3,
        unit=context.market.units([id])[0],
        shock=shock,
        method=version.scenario.generator if source == "override" else source,
        anchor=id in version.anchors,
        computed=computed,
        override=override,
        remark=version.unshocked.get(id, ""),
    )


def _with_fills(
    chain: list[PropagationStep], version: Version, row: int, context: Context
) -> list[PropagationStep]:
    """Each filled factor with its terms, after any that it follows."""
    fills, steps = {one.factor: one for one in fills_of(version)}, dict[str, PropagationStep]()

    def add(step: PropagationStep) -> None:
        if (fill := fills.get(step.id)) and step.id not in steps:
            terms = []
            for id, weight in fill.follows.items():
                add(source := _factor(version, id, row, context))
                # A conditional mean is a sum of log changes, and only its largest terms are kept.
                part = weight * source.shock if source.shock is not None and fill.r2 is None else None
                terms.append(
                    Term(
                        source=id,
                        unit=source.unit,
                        shock=source.shock,
                        weight=weight,
                        contribution=part,
                        why="",
                    )
                )
            step = step.model_copy(update={"terms": tuple(terms), "remark": fill.why})
        steps.setdefault(step.id, step)

    for step in chain:
        add(step)
    return list(steps.values())


def _from_anchors(stage: PropagationStep, alone: dict[str, Shocks], row: int) -> PropagationStep:
    """An implied factor, with a term for each anchor that it follows."""
    if stage.method != "implied" or stage.shock is None:
        return stage
    terms = []
    for anchor, shocks in alone.items():
        if (
            stage.id in shocks
            and (part := float(shocks[stage.id][row]))
            and (shock := float(shocks[anchor][row]))
        ):
            unit, why = shocks.units[shocks.ids.get_loc(anchor)], "its response, with the other anchors still"
            terms.append(
                Term(source=anchor, unit=unit, shock=shock, weight=part / shock, contribution=part, why=why)
            )
    total = sum(term.contribution or 0.0 for term in terms)
    remark = (
        ""
        if np.isclose(total, stage.shock)
        else "the rest comes of scaling, or of a model that is not linear"
    )
    return (
        stage.model_copy(update={"terms": tuple(terms), "systematic": total, "remark": remark})
        if terms
        else stage
    )


def _driver(graph: Graph, place: int, version: Version, row: int, computed: float | None) -> PropagationStep:
    id, units, terms = graph.ids[place], graph.defined["unit"], []
    for group in graph.groups:
        rule = group.rule
        for link in np.flatnonzero(group.drivers == place).tolist():
            source = graph.ids[group.sources[link]]
            shock = _shock(version, source, row)
            weight = float(np.asarray(rule.weight)[link]) if isinstance(rule, Links) else None
            with group.propagator.guard():
                why = str(rule.describe(link)) if rule.describe else ""
            part = None if weight is None or shock is None else weight * shock
            terms.append(
                Term(
                    source=source, unit=units[source], shock=shock, weight=weight, contribution=part, why=why
                )
            )
    remark = "it takes its add-on from the driver that it follows" if graph.inherits_add_on[place] else ""
    return PropagationStep(
        id=id,
        tier=4,
        unit=units[id],
        shock=_shock(version, id, row),
        method=FILL * _source(version, id).startswith(FILL) + graph.methods[place],
        terms=tuple(terms),
        systematic=None if computed is None else computed / graph.multiplier[place],
        liquidity=graph.liquidity[place],
        add_on=graph.add_on[place],
        computed=computed,
        remark=why_unshocked(graph, id) if computed is None else remark,
    )


def _source(version: Version, id: str) -> str:
    return str(version.shocks.sources[version.shocks.ids.get_loc(id)]) if id in version.shocks else ""


def _shock(version: Version, id: str, row: int) -> float | None:
    return float(version.shocks[id][row]) + 0.0 if id in version.shocks else None
