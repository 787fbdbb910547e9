"""Runs the manual's examples: each page in order, in a folder that holds the demo workspace.

A fence with `title="name"` is saved under that name. In an `sh` fence each `shockbook` line must exit with
0, or with the status that a closing `# exits with N` names. A `python` fence is run.
"""

import re
import shlex
from pathlib import Path

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return str(page.relative_to(ROOT))


def has_examples(page):
    return any(language in ("sh", "python") for language, _, _ in FENCE.findall(text_of(page)))


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=name_of)
def test_examples_run(page, demo, cli, monkeypatch):
    names = {}
    for language, title, body in FENCE.findall(text_of(page)):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(body, name_of(page), "exec"), names)
        elif language == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                match shlex.split(line, comments=True):
                    case []:
                        pass
                    case ["export", setting]:
                        monkeypatch.setenv(*setting.split("=", 1))
                    case ["shockbook", *arguments]:
                        status = re.search(r"# exits with (\d)", line)
                        cli(*arguments, status=int(status[1]) if status else 0)
                    case _:
                        pytest.fail(f"{line!r} cannot be run here. Put it in a `text` or `console` fence.")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", FENCE.sub("", text_of(page)))
    assert [target for target in targets if not (page.parent / target).exists()] == []
