"""A scenario from a table of shocks or another system's file."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from shockbook.components.reader import Contents
from shockbook.errors import BadInput
from shockbook.files.documents import yaml_text
from shockbook.files.output import replacing
from shockbook.inputs.batch import Batch, Define
from shockbook.inputs.formats import table_of
from shockbook.inputs.report import ImportReport
from shockbook.model import parse
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.pipeline import build
from shockbook.scenarios.shock_file import parse_shocks
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Result,
    Table,
)


@dataclass(frozen=True)
class ScenarioImport(Result):
    report: ImportReport
    version: Version
    """The saved draft or, after a dry run, a preview."""

    def write(self, path: str | Path) -> None:
        """As a scenario file, to edit and then save."""
        with replacing(Path(path)) as draft:
            draft.write_text(yaml_text(self.version.scenario.to_json()), encoding="utf-8")

    def to_json(self) -> dict[str, Any]:
        return {**self.version.to_json(), "import": self.report.to_json()}

    def headline(self) -> str:
        saved = f" in {self.version.status_line}" if self.version.record else ""
        return f"{self.report.headline()}\n{self.version.factor_count:,} factors are shocked{saved}."

    def tables(self) -> dict[str, Table]:
        return {"shocks": replace(self.version.tables()["shocks"], most=40), **self.report.tables()}

    def footnotes(self) -> list[str]:
        return [*self.report.notes, *self.version.notes]


def read_scenario(
    batch: Batch, contents: Contents | None, column: str | None, define: Define, keys: dict[str, Any]
) -> Version:
    """The scenario, computed on the definitions that this import would add. `keys` outrank the file's."""
    file = batch.file
    if contents is None and re.search(r"""(?m)(^|[{,])\s*["']?generator["']?\s*:""", file.head):
        raise BadInput(f"{file.path} is a scenario file already. Use `shockbook scenario save`.")
    data = dict(contents.scenario) if contents else {}
    if contents:
        batch.propose("factor", contents.factors, define, adopt=define is not False)
        batch.propose("driver", contents.drivers, define, adopt=define is not False)
    if contents is None or contents.shocks is not None:
        table = (
            table_of(batch, contents.shocks) if contents else file.table(expect=("factor", "shock", "unit"))
        )
        shocks = parse_shocks(table, batch, column)
        data = {**shocks, **data, "overrides": [*shocks["overrides"], *data.get("overrides", ())]}
    description = {"description": keys.pop("description")} if "description" in keys else {}
    title = column or file.path.stem
    data = {"id": re.sub(r"\W+", "-", title).strip("-").lower()[:100], "name": title, **data, **keys}
    scenario = parse(Scenario, data)
    # Reviewers see the narrative, and must know what the version does not cover.
    reasons: dict[str, list[str]] = {}
    for what, why in batch.left_out.items():
        reasons.setdefault(why, []).append(what)
    omitted = [f"Left out ({why}): {', '.join(names)}." for why, names in reasons.items()]
    sources = [scenario.narrative.sources, f"Imported from {file.name}.", *batch.context.notes, *omitted]
    narrative = scenario.narrative.model_copy(
        update={**description, "sources": " ".join(filter(None, sources))}
    )
    scenario = scenario.model_copy(update={"narrative": narrative})
    return build(scenario, batch.context_after(scenario.as_of, scenario.horizon))
