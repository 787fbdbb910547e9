import typer

from shockbook.display import plain
from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import table


@command("plugins", "plugins --json")
def plugins(call: Call) -> None:
    """List the installed components, or start a plugin."""
    from shockbook import Registry

    registry = Registry()
    rows = [
        {"kind": one.kind, "name": one.name, "plugin": plugin, "version": one.version, "summary": one.summary}
        for plugin, one in registry.offers()
    ]
    headers = ["Kind", "Name", "Plugin", "Version"]
    call.report(rows, lambda: table(headers, ([row[key.lower()] for key in headers] for row in rows)))
    for plugin, why in registry.failures.items():
        typer.echo(plain(f"Plugin {plugin} failed to load: {why}"), err=True)
