from typing import Annotated

import typer

from shockbook_tui.cli.call import Call, NoteOption, command
from shockbook_tui.cli.draft_text import DefinitionFile, NameOption, save_draft, write_draft
from shockbook_tui.cli.output import table

TemplateArgument = Annotated[str, typer.Argument(metavar="TEMPLATE", help="As `template list` names it.")]
NewId = Annotated[str | None, typer.Option("--id", metavar="ID", help="The default is the template's.")]


@command("list", "template list --category macro")
def list_templates(
    call: Call,
    category: Annotated[str | None, typer.Option(metavar="NAME", help="market, macro or tail.")] = None,
) -> None:
    """List the templates, and the roles in each that no factor has."""
    from shockbook.errors import listing

    library = call.workspace.library
    templates, missing = library.templates(category), library.missing_roles()
    rows = (
        [one.id, one.category, one.severity, one.horizon, one.name, listing(missing[one.id], 3)]
        for one in templates
    )
    call.report(
        [{**one.to_json(), "missing_roles": missing[one.id]} for one in templates],
        lambda: table(["Template", "Category", "Severity", "Horizon", "Name", "No factor for"], rows),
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
