"""Turning an argument of the wrong type into a message that names it."""

import builtins
import collections.abc
import functools
import inspect
import numbers
import os
import types
import typing
from collections import ChainMap
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from shockbook.errors import PluginError, StorageError, WrongType

C = TypeVar("C", bound=type)
_SYMPTOMS = (AttributeError, TypeError, ValueError, LookupError, PluginError, StorageError)
_WIDER: dict[type, Any] = {int: numbers.Integral, float: numbers.Real, Path: os.PathLike}
_COMMON = {**vars(collections.abc), "Any": Any, "Path": Path}
_PLAIN_NAMES = {
    "str": "text",
    "int": "a whole number",
    "float": "a number",
    "bool": "True or False",
    "NoneType": "None",
    "Path": "a path",
    "Sequence": "a list",
    "Mapping": "a dict",
    "Callable": "a function",
}


def explains_types(kind: C) -> C:
    """Have each public method of a class look at its arguments, but only once it has failed.

    So a call that works costs next to nothing, and is not refused.
    """
    for name, member in list(vars(kind).items()):
        if name == "__init__" or not name.startswith("_"):
            if isinstance(member, classmethod | staticmethod):
                setattr(kind, name, type(member)(_explaining(member.__func__)))
            elif inspect.isfunction(member):
                setattr(kind, name, _explaining(member))
    return kind


def require(name: str, value: object, *kinds: type) -> None:
    """For an argument that would otherwise be taken now, and go wrong later."""
    if not isinstance(value, kinds):
        raise WrongType(f"`{name}` takes {_name(kinds[0])}, and was given {type(value).__name__}.")


def _explaining(method: Callable[..., Any]) -> Callable[..., Any]:
    switches = [name for name, kind in method.__annotations__.items() if kind is bool]

    @functools.wraps(method)
    def run(*arguments: Any, **keywords: Any) -> Any:
        for name in switches:
            # Any text would count as True, and `record="no"` would record.
            if isinstance(keywords.get(name), str):
                require(name, keywords[name], bool)
        try:
            return method(*arguments, **keywords)
        except _SYMPTOMS as error:
            if isinstance(error, WrongType) or not (fault := _fault(method, arguments, keywords)):
                raise
            raise WrongType(fault) from None

    return run


def _fault(method: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> str | None:
    signature, names = inspect.signature(method), _Names(method.__globals__, vars(builtins), _COMMON)
    try:
        given = signature.bind(*arguments, **keywords).arguments
    except TypeError:
        return None
    for name, value in given.items():
        parameter = signature.parameters[name]
        if parameter.kind == parameter.VAR_KEYWORD or parameter.annotation is parameter.empty:
            continue
        for one in value if parameter.kind == parameter.VAR_POSITIONAL else [value]:
            if not _fits(one, parameter.annotation, names):
                wanted = " or ".join(dict.fromkeys(map(_name, _choices(parameter.annotation, names))))
                return f"`{name}` takes {wanted}, and was given {type(one).__name__}."
    return None


class _Names(ChainMap[str, Any]):
    def __missing__(self, name: str) -> type:
        """A class that is imported only for type checking is known by its name."""
        return type(name, (), {"by_name": True})

    def __getitem__(self, name: str) -> Any:
        found = super().__getitem__(name)
        return eval(found, {}, self) if isinstance(found, str) else found


def _choices(annotation: Any, names: _Names) -> Iterator[Any]:
    if isinstance(annotation, str | typing.ForwardRef):
        yield from _choices(
            eval(annotation if isinstance(annotation, str) else annotation.__forward_arg__, {}, names), names
        )
    elif typing.get_origin(annotation) in (typing.Union, types.UnionType):
        for one in typing.get_args(annotation):
            yield from _choices(one, names)
    else:
        yield type(None) if annotation is None else annotation


def _fits(value: Any, annotation: Any, names: _Names) -> bool:
    for choice in _choices(annotation, names):
        origin, inner = typing.get_origin(choice) or choice, typing.get_args(choice)
        if choice is Any or origin is typing.Literal:
            fits = choice is Any or isinstance(value, str)
        elif hasattr(origin, "by_name"):
            fits = any(base.__name__ == origin.__name__ for base in type(value).__mro__)
        elif origin is collections.abc.Sequence:
            fits = isinstance(value, origin) and all(_fits(one, inner[0], names) for one in value)
        else:
            fits = isinstance(value, _WIDER.get(origin, origin))
        if fits:
            return True
    return False


def _name(choice: Any) -> str:
    origin = typing.get_origin(choice) or choice
    if origin is typing.Literal:
        return " or ".join(map(repr, typing.get_args(choice)))
    return _PLAIN_NAMES.get(origin.__name__, f"a {origin.__name__}")
