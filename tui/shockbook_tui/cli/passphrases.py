"""Choosing a passphrase. It is never an argument, which other users of the machine could read."""

import os
from typing import Annotated

import typer

from shockbook import BadInput

ProtectOption = Annotated[
    bool,
    typer.Option("--passphrase", help="Protect the new key: asked for, or [SHOCKBOOK_NEW_PASSPHRASE]."),
]


def new_passphrase(wanted: bool = True) -> str | None:
    if not wanted:
        return None
    try:
        return os.environ.get("SHOCKBOOK_NEW_PASSPHRASE") or str(
            typer.prompt("New passphrase", hide_input=True, confirmation_prompt=True, err=True)
        )
    except typer.Abort:
        raise BadInput("No passphrase was given. Type one, or set SHOCKBOOK_NEW_PASSPHRASE.") from None
