"""Writing a new plugin's package from the templates.

A template in `kinds/` sets `code`, `test` and `usage`, and those in `package/` lay them out as files.
"""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from shockbook.components.hooks import HOOK_OF_KIND
from shockbook.components.registry import Registry
from shockbook.errors import BadInput

_OWN_PACKAGES = ("plugins", "store", "tui")


@dataclass(frozen=True)
class Scaffold:
    folder: Path
    plugin: str
    kind: str
    component: str
    files: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "folder": str(self.folder), "files": list(self.files)}


def new_plugin(name: str, kind: str, folder: str | Path | None = None) -> Scaffold:
    """Write a package that offers one component. `folder` (default: ./NAME) must not exist."""
    if kind not in HOOK_OF_KIND:
        raise BadInput(f"There is no kind {kind}. Choose from: {', '.join(HOOK_OF_KIND)}.")
    if not re.fullmatch(r"(?=.{1,30}$)[a-z][a-z0-9]*([-_][a-z0-9]+)*", name):
        raise BadInput(
            f"{name!r} cannot name a plugin. Use up to 30 small letters, digits and single hyphens, "
            "starting with a letter, such as house-view."
        )
    component, plugin = name.replace("-", "_"), name.replace("_", "-")
    _require_free(component, plugin, kind)
    names = {"name": component, "plugin": plugin, "package": f"shockbook_{component}", "kind": kind}
    templates = Environment(
        loader=PackageLoader("shockbook.testing", "scaffold"),
        undefined=StrictUndefined,
        keep_trailing_newline=True,
    )
    parts = templates.get_template(f"kinds/{kind}.jinja").make_module(names)
    texts = {
        path: templates.get_template(f"package/{template}.jinja").render(
            names, parts=parts, hook=HOOK_OF_KIND[kind]
        )
        for path, template in {
            "pyproject.toml": "pyproject.toml",
            "README.md": "README.md",
            f"src/{names['package']}/__init__.py": "module.py",
            f"tests/test_{component}.py": "test.py",
        }.items()
    }
    target = Path(folder or name)
    _write(target, texts)
    return Scaffold(target, plugin, kind, component, tuple(texts))


def _require_free(component: str, plugin: str, kind: str) -> None:
    """A second plugin or component of one name would break the first as soon as it was installed."""
    registry = Registry(disable=())
    plugins = {offer.plugin for offer in registry.offers()} | set(registry.failures)
    if plugin in plugins or plugin in _OWN_PACKAGES:
        raise BadInput(f"The name {plugin} is taken by an installed package. Choose another.")
    for other, one in registry.offers(kind):
        if one.name == component:
            raise BadInput(
                f"{other} already offers the {kind} {component}. Choose another name. To replace it, "
                f"rename your component afterwards and set SHOCKBOOK_DISABLE={other}:{component}."
            )


def _write(folder: Path, texts: dict[str, str]) -> None:
    try:
        folder.mkdir(parents=True)
    except FileExistsError:
        raise BadInput(f"{folder} exists already. Name another folder with -o.") from None
    except OSError as error:
        raise BadInput(f"{folder} cannot be made: {error.strerror}.") from None
    try:
        for path, text in texts.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(text, encoding="utf-8")
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise BadInput(f"{folder} cannot be written: {error.strerror}.") from None
