from shockbook import display
from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.output import heading, say, table
from shockbook_tui.cli.pnl_text import TimeOption
from shockbook_tui.cli.version_text import standing


@command("curves", "scenario curves risk-off")
def curves(call: Call, id: IdArgument, version: VersionOption = None, time: TimeOption = None) -> None:
    """Show each shocked curve's levels, before and after."""
    chosen = call.workspace.scenarios.get(id, version)
    found = call.workspace.design.curves(chosen, time=time)

    def show() -> None:
        say(standing(chosen))
        if not found:
            say("It shocks no curve. A curve is two or more factors that differ only in tenor.")
        for curve in found:
            heading(curve.name + (f", in {curve.quoted}" if curve.quoted else ""))
            rows = (
                [
                    one.factor,
                    one.tenor,
                    display.value(one.before),
                    "none" if one.shock is None else display.shock(one.shock, curve.unit),
                    display.value(one.after),
                ]
                for one in curve.points
            )
            table(["Factor", "Tenor", "Before", "Shock", "After"], rows, right=["Before", "Shock", "After"])

    call.report({**chosen.identity(), "curves": [curve.to_json() for curve in found]}, show)
