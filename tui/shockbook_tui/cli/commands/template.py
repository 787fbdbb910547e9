"""Start from a standard market, macro or tail scenario."""

from dataclasses import replace
from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.drafts import DefinitionFile, NameOption, save_draft, write_draft
from shockbook_tui.cli.options import (
    NoteOption,
)

TemplateArgument = Annotated[str, typer.Argument(metavar="TEMPLATE", help="As `template list` names it.")]
NewId = Annotated[str | None, typer.Option("--id", metavar="ID", help="The default is the template's.")]


@command("list", "template list --category macro")
def list_templates(
    call: Call,
    category: Annotated[str | None, typer.Option(metavar="NAME", help="market, macro or tail.")] = None,
) -> Shown:
    """List the templates, and the roles in each that no factor has."""
    from shockbook.errors import listing
    from shockbook.tables import Column

    library = call.workspace.library
    templates, missing = library.templates(category), library.missing_roles()
    columns = (*templates.table.columns, Column("No factor for", lambda row: listing(missing[row.id], 3)))
    return Shown(
        templates,
        tables={"templates": replace(templates.table, columns=columns)},
        data=lambda: [{**one.to_json(), "missing_roles": missing[one.id]} for one in templates],
    )


@command("show", "template show stagflation -o stagflation.yaml")
def show(call: Call, template: TemplateArgument, id: NewId = None, output: DefinitionFile = None) -> None:
    """Print a template, fitted to your factors, as a scenario file. Nothing is recorded."""
    write_draft(call, call.workspace.library.draft_template(template, id), output, f"scenario save {output}")


@command("use", "template use stagflation --id stagflation-2025")
def use(
    call: Call, template: TemplateArgument, id: NewId = None, name: NameOption = None, note: NoteOption = ""
) -> None:
    """Save a template as a new draft, with illustrative sizes."""
    save_draft(call, call.workspace.library.draft_template(template, id or template, name=name), note)
