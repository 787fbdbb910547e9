import shlex
from pathlib import Path
from typing import Annotated

import typer

from shockbook import BadInput
from shockbook_tui.cli.call import Call, Shown, command
from shockbook_tui.cli.import_options import ImportOptions, reads_files
from shockbook_tui.cli.options import NavOption


@command("stress", "stress holdings.csv -o stress.html")
@reads_files(defines=False, records=False)
def stress(
    call: Call,
    reading: ImportOptions,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="One portfolio, and any history or factor files.")
    ],
    nav: NavOption = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write a page to send on, or .xlsx.")
    ] = None,
    keep: Annotated[
        bool, typer.Option("--keep", help="Make it a new workspace, with the scenarios as drafts.")
    ] = False,
    currency: Annotated[str | None, typer.Option(metavar="CCY", help="Of its amounts, such as USD.")] = None,
    scale: Annotated[
        float | None, typer.Option(metavar="N", help="1e6 if its amounts are in millions.")
    ] = None,
    keep_unknown: Annotated[
        bool, typer.Option("--keep-unknown", help="Keep rows on unknown ids, unshocked.")
    ] = False,
) -> Shown:
    """A portfolio's loss in every named crisis, from its file alone. It needs no workspace or key.

    Options for reading a file apply to the portfolio's. Those about dates and series apply to the history.
    """
    from shockbook.workspace import stress as api

    if output and (output.suffix.lower() not in (".html", ".htm", ".xlsx") or not output.parent.is_dir()):
        raise BadInput(f"-o {output}: name a .html or .xlsx file in a folder that exists.")
    if output and output.resolve() in map(Path.resolve, files):
        raise BadInput(f"-o {output} is one of the files to read. Name another.")
    path = api.vacant_path(call.location) if keep else None
    result = api.stress(
        files, nav=nav, currency=currency, scale=scale, keep_unknown=keep_unknown, **reading.arguments
    )
    said, keys = [], {}
    if output:
        result.to_excel(output) if output.suffix.lower() == ".xlsx" else result.to_html(output)
        said.append(f"Wrote {output}.")
    if path:
        with result.keep(path, user=call.actor) as kept:
            keys = {"workspace": kept.location, "user": kept.user, "key": str(kept.people.key_file().path)}
        start = "shockbook" + f" -w {shlex.quote(str(path))}" * bool(call.location)
        said += [
            f"Kept as {path}, with {len(result.scenarios)} drafts. {keys['user']} is its admin and analyst, "
            f"with the private key {keys['key']}.",
            f"Next: `{start}` opens it, `{start} pnl {result.worst.id} --portfolio {result.portfolio}` gives "
            f"the worst in full, and `{start} scenario submit {result.worst.id}` sends that for review.",
        ]
    return Shown(result, notes=said, keys=keys)
