from shockbook_tui.cli.comment_commands import comment_commands

comment, comments = comment_commands("scenario", "risk-off")
