"""The formats of other systems that can be imported."""

from shockbook_tui.cli.call import Call, command
from shockbook_tui.cli.output import heading, say


@command("formats", "formats")
def formats(call: Call) -> None:
    """List the formats that the import commands read, with the parameters that --set gives them."""
    from shockbook import Registry
    from shockbook.inputs.formats import formats as installed

    found = [one.to_json() for one in installed(Registry())]

    def show() -> None:
        for one in found:
            heading(f"{one['name']} ({', '.join(one['reads'])})")
            say(one["summary"])
            for name, text in one["params"].items():
                say(f"  {name}: {text}")

    call.report(found, show)
