"""`python -m tests.commands_page` writes docs/commands.md from the commands' own help."""

import inspect

import typer

from shockbook_tui.cli.main import app, sections, summary
from tests.support import ROOT

PAGE = ROOT / "docs" / "commands.md"
EVERYWHERE = ("workspace", "actor", "as_json", "report")

INTRODUCTION = """\
# Commands

<!-- Written by `python -m tests.commands_page`. Edit the commands' help, then run that. -->

`shockbook` alone opens the [terminal UI](ui/README.md). `shockbook COMMAND --help` prints the same.

## Every command

| Option | Variable | Meaning |
|---|---|---|
| `-w`, `--workspace` | `SHOCKBOOK_WORKSPACE` | A file or a `postgresql://` URL; by default `shockbook.db` |
| `--as` | `SHOCKBOOK_USER` | Who acts. The default is the only member whose private key is here |
| | `SHOCKBOOK_KEYS` | Where private keys are. The default is the user's configuration folder |
| | `SHOCKBOOK_DISABLE` | [Plugins or components](plugins.md#disabling-and-replacing) to leave out |
| `--json` | | Print one JSON value, and nothing else, on standard output |
| `--report FILE` | | Also write a result's tables to an `.xlsx` workbook or an `.html` page |

The exit status is 0 when done, 1 when a rule refuses or a check fails, and 2 for bad input.

## Shell completion

`shockbook --install-completion` sets it up for the current shell, and `--show-completion` prints the script.
It completes commands, options, scenario and set ids, portfolios, members, engines and export formats.
"""


def walk(command=None, path=()):
    """Each command that does something, with the words that name it."""
    command = command or typer.main.get_command(app)
    if not hasattr(command, "list_commands") or (path and command.invoke_without_command):
        yield path, command
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        yield from walk(command.get_command(None, name), (*path, name))


def example_of(command):
    return command.epilog.partition("Example: ")[2]


def _row(parameter):
    if parameter.param_type_name == "argument":
        name = parameter.metavar or parameter.name.upper()
    else:
        value = "" if parameter.is_flag else f" {parameter.metavar or parameter.name.upper()}"
        name = ", ".join(parameter.opts + parameter.secondary_opts) + value
    shown = (
        parameter.show_default and type(parameter.default) in (str, int, float) and parameter.default != ""
    )
    ending = " Required." if parameter.required else f" Default: {parameter.default}." if shown else ""
    cells = (f"`{name}`", f"{parameter.help or ''}{ending}".strip().replace("*", r"\*"))
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _entry(path, command):
    rows = [_row(one) for one in command.params if one.name not in EVERYWHERE]
    paragraphs = inspect.cleandoc(command.help).replace("\b\n", "").split("\n\n")
    return [
        f"### {' '.join(path)}",
        *(" ".join(text.split()) for text in paragraphs),
        f"```text\n{example_of(command)}\n```",
        *(["\n".join(["| Argument | Meaning |", "|---|---|", *rows])] if rows else []),
    ]


def page():
    commands, parts = list(walk()), [INTRODUCTION.rstrip()]
    for title, names in sections().items():
        own = [(path, command) for name in names for path, command in commands if path[0] == name]
        anchors = {path[0]: "-".join(path) for path, _ in reversed(own)}
        rows = [f"| [{name}](#{anchors[name]}) | {summary(name)} |" for name in names]
        parts += [f"## {title}", "\n".join(["| Command | For |", "|---|---|", *rows])]
        parts += [text for one in own for text in _entry(*one)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
