"""Writes docs/reference.md from the workspace's signatures and docstrings."""

import inspect
from pathlib import Path
from tempfile import TemporaryDirectory

from shockbook import Workspace
from shockbook.testing import sample_workspace
from tests.support import ROOT

PAGE = ROOT / "docs" / "reference.md"
INTRODUCTION = """\
# Python reference

<!-- Written by `python -m tests.reference_page`. Edit the docstrings, then run that. -->

`help(workspace.pnl.run)` gives a method's parameters, units, result and an example.
[Python](python.md) has a tour."""


def _rows(kind):
    for name, method in inspect.getmembers(kind, inspect.isroutine):
        if not name.startswith("_"):
            named = inspect.signature(method).parameters.values()
            given = [one.replace(annotation=one.empty) for one in named if one.name != "self"]
            call = f"{name}{inspect.Signature(given)}"
            yield f"| `{call}` | {' '.join(inspect.getdoc(method).split(chr(10) * 2)[0].split())} |"


def page(workspace):
    parts = {"Workspace": Workspace}
    for name, one in vars(Workspace).items():
        if not name.startswith("_") and not inspect.isroutine(one):
            kind = type(getattr(workspace, name))
            if kind.__name__.endswith("Api"):
                parts[f"workspace.{name}"] = kind
    tables = (
        f"## {title}\n\n| Method | Does |\n|---|---|\n" + "\n".join(_rows(kind))
        for title, kind in parts.items()
    )
    return "\n\n".join([INTRODUCTION, *tables]) + "\n"


if __name__ == "__main__":
    with TemporaryDirectory() as folder, sample_workspace(Path(folder)) as sample:
        PAGE.write_text(page(sample), encoding="utf-8")
