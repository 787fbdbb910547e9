"""The promised Python API as plain data: signatures, and the members of whatever they lead to.

Classes may be renamed and moved, so a release's pins are compared with today's by following the same
methods and fields from the same starting points, and never by a class's name.
"""

import ast
import dataclasses
import importlib
import inspect
import re
import sys
import typing
from functools import cache, cached_property

from pydantic import BaseModel

from tests.support import ROOT

_CONTAINERS = (list, tuple, dict)
_PLAIN = (str, int, float, bool, tuple, type(None))


def promised():
    """The manual's table of public names, by module."""
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(shockbook[\w.]*)` \| (.+) \|$", text, re.MULTILINE)
    return {module: re.findall(r"`(\w+)`", names) for module, names in rows}


def describe(names):
    """`names` has each dotted name's entry, and `classes` the members of every class that they reach."""
    classes = {}
    found = {}
    for dotted in names:
        module, _, name = dotted.rpartition(".")
        found[dotted] = _entry(getattr(importlib.import_module(module), name), classes)
    return {"names": found, "classes": dict(sorted(classes.items()))}


def breaks(was, now):
    """Each way in which a program written against `was` could fail on `now`."""
    seen = set()

    def compare(path, old, new):
        if new is None:
            yield f"{path} is gone"
            return
        if "parameters" in old:
            yield from _signature_breaks(path, old["parameters"], new.get("parameters"))
        if old.get("container") not in (None, new.get("container")):
            yield f"{path} is no longer a {old['container']}"
        olds, news = old.get("classes", []), new.get("classes", [])
        for key in olds:
            # The same class if it kept its name, and otherwise the one in its place.
            same = [one for one in news if one.rpartition(".")[2] == key.rpartition(".")[2]]
            other = next(iter(same or news[olds.index(key) :]), None)
            if other is None:
                yield f"{path} no longer gives a {key}"
            elif (key, other) not in seen:
                seen.add((key, other))
                for name, member in was["classes"][key].items():
                    yield from compare(f"{path}.{name}", member, now["classes"][other].get(name))

    return [text for name, old in was["names"].items() for text in compare(name, old, now["names"][name])]


def _signature_breaks(path, old, new):
    if new is None:
        yield f"{path} can no longer be called"
        return
    before, after = ([one for one in side if not one.startswith("*")] for side in (old, new))
    if after[: len(before)] != before:
        yield f"{path} took {before} by position, and now takes {after}"
    for one in old:
        if one not in new and one.removeprefix("*") not in new:
            yield f"{path} no longer takes {one}"
    for one in new:
        if "=" not in one and "..." not in one and not {one, f"*{one}"} & set(old):
            yield f"{path} now needs {one}"


def _entry(value, classes):
    if isinstance(value, type):
        entry = _leads_to(value, classes)
        built_for_you = value.__name__ in ("Bound", "Dossier", "Estimation", "Pricer", "Version")
        if not built_for_you and not issubclass(value, BaseException | BaseModel):
            entry["parameters"] = _parameters(value)
        return entry
    if inspect.isfunction(value) or inspect.ismethod(value):
        return {"parameters": _parameters(value), **_leads_to(_returned(value), classes)}
    return {}


def _parameters(function):
    """`name`, `name=default`, with `*` before a keyword-only one, and `*...` or `**...` for the rest."""
    found = []
    for one in inspect.signature(function).parameters.values():
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            found.append("*..." if one.kind == one.VAR_POSITIONAL else "**...")
        elif one.name != "self":
            default = repr(one.default) if isinstance(one.default, _PLAIN) else "?"
            found.append("*" * (one.kind == one.KEYWORD_ONLY) + one.name)
            found[-1] += "" if one.default is one.empty else f"={default}"
    return found


def _leads_to(annotation, classes):
    entry, origin = {}, typing.get_origin(annotation) or annotation
    if container := next((one for one in _CONTAINERS if one in getattr(origin, "__mro__", ())), None):
        entry["container"] = container.__name__
    if ours := list(dict.fromkeys(_classes_in(annotation))):
        entry["classes"] = [_register(one, classes) for one in ours]
    return entry


def _classes_in(annotation):
    if isinstance(annotation, type) and annotation.__module__.startswith("shockbook"):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _classes_in(argument)


def _register(kind, classes):
    key = f"{kind.__module__}.{kind.__qualname__}".removeprefix("shockbook.")
    if key not in classes:
        classes[key] = members = {}
        for name, annotation in _fields(kind).items():
            members[name] = _leads_to(annotation, classes)
        if hasattr(kind, "_fields"):
            members["(unpacked)"] = {"parameters": list(kind._fields)}
        for name in dir(kind):
            owner = next((one for one in kind.__mro__ if name in vars(one)), object)
            if name in members or name.startswith(("_", "model_")) or "shockbook" not in owner.__module__:
                continue
            member = vars(owner)[name]
            if isinstance(member, property | cached_property):
                members[name] = _leads_to(_returned(getattr(member, "fget", None) or member.func), classes)
            else:
                members[name] = _entry(getattr(kind, name), classes)
    return key


def _fields(kind):
    if issubclass(kind, BaseModel):
        kind.model_rebuild()
        return {name: field.annotation for name, field in kind.model_fields.items()}
    names = [one.name for one in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    hints = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("shockbook"):
            own = vars(base).get("__annotations__", {})
            hints |= {name: _resolved(hint, base.__module__) for name, hint in own.items()}
    return {name: hints[name] for name in names or getattr(kind, "_fields", ()) if name[0] != "_"}


def _returned(function):
    function = inspect.unwrap(function)
    return _resolved(function.__annotations__.get("return"), function.__module__)


def _resolved(annotation, module):
    holder = type("Holder", (), {"__annotations__": {"it": annotation}})
    return typing.get_type_hints(holder, {}, _namespace(module))["it"]


@cache
def _namespace(name):
    """A module's names, with those that it imports only for type checking."""
    module = sys.modules[name]
    names = dict(vars(module))
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            exec(compile(ast.Module(node.body, []), name, "exec"), names)
    return names
