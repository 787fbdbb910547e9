"""How readers and exporters are run: in a real workspace, in the case's scratch folder."""

from dataclasses import replace
from typing import Any, cast

from shockbook.extension.context import Context
from shockbook.extension.exporter import Exporter
from shockbook.extension.reader import Contents, Reader
from shockbook.files.source import InputFile
from shockbook.scenarios.dossier import Dossier
from shockbook.scenarios.pinned import current_context
from shockbook.testing.case import Case, Trial, TrialOutcome
from shockbook.testing.samples import empty_workspace, fill
from shockbook.testing.scenario_trials import sample_scenario
from shockbook.workspace import Workspace


def _exporter(case: Case, context: Context) -> TrialOutcome:
    """Every run exports one saved version, since a file may well hold its digest and its time."""
    path, exporter = case.folder / "shockbook.db", context.use(Exporter, case.component.name, case.params)
    if not path.exists():
        with empty_workspace(case.folder, context.registry) as workspace:
            fill(workspace).scenarios.save(sample_scenario(case, context))

    def export(multiple: float) -> bytes:
        with Workspace(path, plugins=context.registry) as workspace:
            saved = workspace.scenarios.get(workspace.scenarios.list()[0].id)
            version = replace(saved, shocks=saved.shocks.with_values(multiple * saved.shocks.values))
            session = workspace._session
            data = exporter(Dossier(session, version, context.as_of), current_context(session, version))
        if not isinstance(data, bytes):
            raise exporter.fault(f"returned {type(data).__name__} in place of bytes")
        return data

    data = export(1)
    return TrialOutcome(
        data,
        data,
        laws=lambda: case.require("result", export(0.5) != data, "other shocks give the same file."),
    )


def _reader(case: Case, context: Context) -> TrialOutcome:
    if (path := case.file) is None:
        raise ValueError("Give a reader a `file` to read.")
    reader, before = cast(Reader, case.component), path.read_bytes()
    bound = context.use(Reader, reader.name, case.params)
    contents = bound(InputFile(path), context)
    case.require("inputs", path.read_bytes() == before, "it changes the file that it reads.")
    if not isinstance(contents, Contents):
        raise bound.fault(f"returned {type(contents).__name__} in place of Contents")

    def laws() -> None:
        """Its frames must pass the checks of a real import, and it must not claim Shockbook's own files."""
        with empty_workspace(case.folder, context.registry) as ws:
            own = case.folder / "factors.csv"
            context.market.factors.to_csv(own)
            with bound.guard():
                claims = reader.recognises and reader.recognises(InputFile(own))
            case.require("result", not claims, "it recognises a plain factor file as its own format.")
            ws.market.import_factors(own)
            for target in reader.reads:
                keys: dict[str, Any] = {"format": reader.name, "params": case.params, "dry_run": True}
                keys |= {} if target == "factors" else {"define": True}
                keys |= {"name": "read"} if target == "portfolio" else {}
                keys |= {"keys": case.scenario} if target == "scenario" else {}
                getattr(ws.market, f"import_{target}")(path, **keys)

    return TrialOutcome(contents, contents, laws=laws)


TRIALS: dict[str, Trial] = {"reader": _reader, "exporter": _exporter}
