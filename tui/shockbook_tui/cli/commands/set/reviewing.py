from shockbook_tui.cli.review_commands import review_commands

submit, approve, reject, retire, inbox = review_commands("set", "ten-day", lambda ws: ws.sets)
