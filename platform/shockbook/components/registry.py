"""Finding plugins, and the components that they offer."""

import logging
import os
import sys
import threading
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from importlib.metadata import EntryPoints, entry_points
from typing import NamedTuple, cast

import pluggy
from pydantic import BaseModel

from shockbook.components import hooks
from shockbook.components.component import Bound, C, Component
from shockbook.components.recipe import ComponentUse
from shockbook.errors import BadInput, MissingComponent, listing, suggestion
from shockbook.model import Params, parse
from shockbook_store.events import StoredEvent

_log = logging.getLogger("shockbook")


class Offer(NamedTuple):
    plugin: str
    component: Component


class Registry:
    """The plugins of the entry-point group `shockbook`, built-ins included, and any given in `extra`.

    `disable` (default: SHOCKBOOK_DISABLE, separated by commas) leaves out a `plugin` or one component,
    `plugin:name`. Where two components share a name, `plugin:name` also picks one.
    """

    def __init__(
        self, extra: Mapping[str, object] | None = None, disable: Iterable[str] | None = None
    ) -> None:
        if disable is None:
            disable = os.environ.get("SHOCKBOOK_DISABLE", "").split(",")
        self._disabled = {name.strip() for name in disable}
        self._manager = pluggy.PluginManager("shockbook")
        self._manager.add_hookspecs(hooks)
        self._offers: dict[str, list[Offer]] = {}
        self._lock = threading.RLock()
        self.failures: dict[str, str] = {}
        """Why a plugin, or one of its hooks, is unusable. The others go on working."""
        self._failed_hooks: dict[str, set[str]] = {}
        loaders = [(point.name, point.load) for point in _installed(tuple(map(_stamp, sys.path)))]
        loaders += [(name, lambda plugin=plugin: plugin) for name, plugin in (extra or {}).items()]
        for name, load in sorted(loaders, key=lambda loader: loader[0]):
            if name not in self._disabled:
                try:
                    self._manager.register(load(), name)
                    self._manager.check_pending()
                except (Exception, SystemExit) as error:
                    self._fail(name, error, hooks.HOOK_OF_KIND.values())
                    if self._manager.has_plugin(name):
                        self._manager.unregister(name=name)

    def offers(self, kind: str | None = None) -> list[Offer]:
        """The components of one kind, or of all."""
        if kind is None:
            return [offer for kind in hooks.HOOK_OF_KIND for offer in self.offers(kind)]
        hook = hooks.HOOK_OF_KIND[kind]
        with self._lock:
            if hook not in self._offers:
                self._offers[hook] = sorted(self._collect(hook), key=lambda offer: offer.component.name)
        return [offer for offer in self._offers[hook] if offer.component.kind == kind]

    def unusable(self, kind: str) -> dict[str, str]:
        """The failed plugins that may have offered this kind of component."""
        self.offers(kind)
        hook = hooks.HOOK_OF_KIND[kind]
        return {name: why for name, why in self.failures.items() if hook in self._failed_hooks[name]}

    def find(self, kind: str, name: str, prefer: str | None = None, version: str = "") -> Offer:
        """The component of that name: at its newest or, if its plugin still has it, at `version`."""
        offers = self.offers(kind)
        found = [offer for offer in offers if name in (offer.component.name, _qualified(offer))]
        found = [offer for offer in found if offer.plugin == prefer] or found
        if len(found) > 1:
            raise BadInput(
                f"{len(found)} plugins offer a {kind} named {name}. Write one of "
                f"{listing(map(_qualified, found))}, or put the others in SHOCKBOOK_DISABLE."
            )
        if not found:
            failed = "".join(f" Plugin {plugin} failed: {why}" for plugin, why in self.unusable(kind).items())
            known = [offer.component.name for offer in offers]
            raise MissingComponent(
                f"No installed plugin offers the {kind} {name}. {suggestion(name, known)}{failed}"
            )
        plugin, newest = found[0]
        earlier = (one for one in newest.earlier if one.version == version and plugin == prefer)
        return Offer(plugin, next(earlier, newest))

    def corrections(self, uses: Iterable[ComponentUse]) -> list[str]:
        """A sentence for each of these uses whose version has since been replaced."""
        found = (
            f"The {old.kind} {old.name} is now version {newest.version}, not {old.version}. {old.fault}"
            for use in uses
            if use.kind in hooks.HOOK_OF_KIND
            for plugin, newest in self.offers(use.kind)
            for old in newest.earlier
            if (plugin, old.name, old.version) == (use.plugin, use.name, use.version)
        )
        return list(dict.fromkeys(map(str.strip, found)))

    def bind(
        self, kind: type[C], name: str, params: Params = None, prefer: str | None = None, version: str = ""
    ) -> Bound[C]:
        """Find a component and validate its parameters."""
        plugin, component = self.find(kind.kind, name, prefer, version)
        given = params.model_dump(mode="json") if isinstance(params, BaseModel) else dict(params or {})
        with Bound(component, plugin, None).guard():
            return Bound(cast(C, component), plugin, parse(component.params, given))

    def notify(self, events: Sequence[StoredEvent]) -> None:
        for listener in self._manager.hook.shockbook_committed.get_hookimpls():
            try:
                listener.function(*([tuple(events)] if listener.argnames else []))
            except (Exception, SystemExit) as error:
                _log.warning("Recorded, but plugin %s failed on being told: %s", listener.plugin_name, error)

    def _collect(self, hook: str) -> list[Offer]:
        offers = []
        # One at a time, so that each component is credited to its plugin and a failure stays with it.
        for implementation in getattr(self._manager.hook, hook).get_hookimpls():
            plugin = implementation.plugin_name
            try:
                offers += [Offer(plugin, _checked(one, hook)) for one in implementation.function() or ()]
            except (Exception, SystemExit) as error:
                self._fail(plugin, error, [hook])
        hidden = {id(old) for offer in offers for old in offer.component.earlier}
        return [
            one for one in offers if _qualified(one) not in self._disabled and id(one.component) not in hidden
        ]

    def _fail(self, plugin: str, error: BaseException, lost_hooks: Iterable[str]) -> None:
        self.failures[plugin] = f"{type(error).__name__}: {error}"
        self._failed_hooks.setdefault(plugin, set()).update(lost_hooks)


def _qualified(offer: Offer) -> str:
    return f"{offer.plugin}:{offer.component.name}"


def _checked(component: object, hook: str) -> Component:
    if not isinstance(component, Component) or hooks.HOOK_OF_KIND.get(component.kind) != hook:
        raise TypeError(f"{hook} returned {type(component).__name__}, which is not a component of its kind")
    if not (isinstance(component.name, str) and isinstance(component.version, str)):
        raise TypeError("a component's name and version must be text")
    if not (isinstance(component.params, type) and issubclass(component.params, BaseModel)):
        raise TypeError(f"the params of {component.name} must be a pydantic model")
    versions = [component.version, *(_checked(old, hook).version for old in component.earlier)]
    if any(
        (old.kind, old.name) != (component.kind, component.name) or old.earlier for old in component.earlier
    ):
        raise TypeError(
            f"the earlier versions of {component.name} must bear its kind and name, in one flat list"
        )
    if len(set(versions)) < len(versions):
        raise TypeError(f"{component.name} has two versions of one number")
    return component


def _stamp(folder: str) -> tuple[str, int]:
    return os.path.abspath(folder), os.stat(folder or ".").st_mtime_ns if os.path.exists(folder or ".") else 0


@lru_cache(maxsize=4)
def _installed(folders: tuple[tuple[str, int], ...]) -> EntryPoints:
    """Reading every package's metadata is slow, so it is done again only when one of `folders` changes."""
    return entry_points(group="shockbook")
