from shockbook_tui.cli.call import Call, IdArgument, VersionOption, command
from shockbook_tui.cli.output import say
from shockbook_tui.cli.plausibility_text import show_plausibility
from shockbook_tui.cli.version_text import standing


@command("check", "scenario check risk-off")
def check(call: Call, id: IdArgument, version: VersionOption = None) -> None:
    """Run the checks that submission runs, and measure plausibility. Exits with 1 if any would block it."""
    result = call.workspace.scenarios.check(id, version)

    def show() -> None:
        say(standing(result.version), bold=True)
        for finding in result.findings:
            say(f"{finding.level}: {finding.rule}: {finding.message}")
        if not result.findings:
            say("No findings.")
        if result.plausibility:
            show_plausibility(result.plausibility)

    call.report(result.to_json(), show, ok=result.ok)
