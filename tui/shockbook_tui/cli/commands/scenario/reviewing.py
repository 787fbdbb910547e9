from shockbook_tui.cli.review_commands import review_commands

submit, approve, reject, retire, inbox = review_commands("scenario", "risk-off", lambda ws: ws.scenarios)
