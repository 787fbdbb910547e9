"""What all components have in common."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from pydantic import BaseModel, Field, model_validator

from shockbook.errors import PluginError, ShockbookError
from shockbook.model import Model, Settings

C = TypeVar("C", bound="Component")


class NoParams(Model):
    """For a component that takes no parameters."""


@dataclass(frozen=True, kw_only=True)
class Component:
    """A name, a version, a parameter model and a pure function, whose first argument is the parameters.

    Change `version` whenever the same inputs would give another result, and keep the old component in
    `earlier`, so that the logs which name it still replay.
    """

    kind: ClassVar[str]

    name: str
    version: str
    run: Callable[..., Any]
    params: type[BaseModel] = NoParams
    settings: tuple[type[Settings], ...] = ()
    """The firm's settings that `run` reads, so that they can be listed and edited."""
    earlier: tuple["Component", ...] = ()
    """Its earlier versions, under the same name. They are offered nowhere, and serve only what names them."""
    fault: str = ""
    """Of an earlier version that was wrong: what it did, such as "It scaled weekly data as daily."."""

    @property
    def summary(self) -> str:
        """The first paragraph of `run`'s docstring."""
        return " ".join((inspect.getdoc(self.run) or "").partition("\n\n")[0].split())


class Choice(Model):
    """A component and its parameters: `delta_gamma`, or `{name: delta_gamma, params: {...}}`."""

    name: str
    params: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given


@dataclass(frozen=True)
class Bound(Generic[C]):
    """A component with validated parameters. Calling it calls `run` with them."""

    component: C
    plugin: str
    params: Any

    def __call__(self, *arguments: Any) -> Any:
        with self.guard():
            return self.component.run(self.params, *arguments)

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Turn whatever the plugin's code raises into a message that names it."""
        try:
            yield
        except ShockbookError:
            raise
        except (Exception, SystemExit) as error:
            raise self.fault(f"failed with {type(error).__name__}: {error}") from error

    def fault(self, what: str) -> PluginError:
        return PluginError(
            f"The {self.component.kind} {self.component.name} of plugin {self.plugin} {what.rstrip('.')}. "
            "Report this to the plugin's authors."
        )
