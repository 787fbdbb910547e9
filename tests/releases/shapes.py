"""The fields of every model that a recorded event is read back into."""

import typing

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from shockbook import Registry, Scenario
from shockbook.analysis.decisions.event_safe.problem import EventSafeProblem
from shockbook.analysis.decisions.event_safe.results import EventSafe
from shockbook.analysis.decisions.hedges import Hedge, HedgeProblem
from shockbook.governance.log.catalog import event_types
from shockbook.scenarios.version import AppliedOverride
from shockbook.sets.definition import SetDefinition
from shockbook.sets.pooling import Pooling
from shockbook.sets.report import RiskRequest

REQUIRED, OPTIONAL = "<required>", "<optional>"
_STORED_WITHOUT_DEFAULTS = (Scenario, SetDefinition)
_STORED_WHOLE = (AppliedOverride, EventSafe, EventSafeProblem, Hedge, HedgeProblem, Pooling, RiskRequest)


def shapes(workspace):
    """Each model's fields by dotted path, with the default wherever an old event relies on it."""
    found = {
        f"event {name} {kind.schema_version}": _fields(kind, defaults=False)
        for name, kind in event_types().items()
    }
    found |= {model.__name__: _fields(model, defaults=True) for model in _STORED_WITHOUT_DEFAULTS}
    found |= {model.__name__: _fields(model, defaults=False) for model in _STORED_WHOLE}
    for plugin, one in Registry().offers():
        if plugin.startswith("shockbook-"):
            found[f"{one.kind} {one.name}"] = _fields(one.params, defaults=False)
    for group in workspace.settings.list():
        found[f"settings {group.key}"] = _fields(group.model, defaults=False)
    return dict(sorted(found.items()))


def _fields(annotation, *, defaults, within=()):
    found = {}
    for argument in typing.get_args(annotation):
        found |= _fields(argument, defaults=defaults, within=within)
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and annotation not in within:
        annotation.model_rebuild()
        for name, field in annotation.model_fields.items():
            found[name] = REQUIRED if field.is_required() else _default(field) if defaults else OPTIONAL
            inner = _fields(field.annotation, defaults=defaults, within=(*within, annotation))
            found |= {f"{name}.{path}": value for path, value in inner.items()}
    return found


def _default(field):
    value = field.get_default(call_default_factory=True)
    # The fields inside have paths of their own.
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_defaults=True)
    return to_jsonable_python(value)
