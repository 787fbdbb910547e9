"""`shockbook.stress`: from files to a portfolio's losses, in a workspace that is then thrown away."""

import getpass
import os
import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from shockbook.analysis.stress.losses import stress_losses
from shockbook.analysis.stress.result import StressTest
from shockbook.components.registry import Registry
from shockbook.errors import BadInput, Refused, WrongType
from shockbook.files.options import ReadOptions
from shockbook.governance.locations import default_location, is_vacant, label_of
from shockbook.market import Market
from shockbook.model import Params, Progress, parse
from shockbook.workspace import Workspace
from shockbook.workspace.market import Options
from shockbook.workspace.stress.files import Request, import_all
from shockbook_store.locations import is_url, wal_of


@dataclass(frozen=True, eq=False)
class Stress(StressTest):
    _request: Request = field(repr=False)
    _digests: tuple[str, ...] = field(repr=False)
    _plugins: Registry = field(repr=False)

    def keep(
        self,
        location: str | Path | None = None,
        *,
        user: str | None = None,
        keys: str | Path | None = None,
        passphrase: str | None = None,
    ) -> Workspace:
        """Make a new workspace with the files imported and each scenario as a draft, whole or not at all.

        The arguments are those of `Workspace.create`. `user` defaults to SHOCKBOOK_USER, or the login name.
        """
        path, user = vacant_path(location), user or default_user()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            # Beside its final place, so that it can be moved there in one step.
            with tempfile.TemporaryDirectory(dir=path.parent, prefix=".stress-") as scratch:
                draft = Path(scratch, "shockbook.db")
                new = Workspace.create(
                    draft, user=user, keys=keys, passphrase=passphrase, plugins=self._plugins
                )
                key = new.people.key_file()
                try:
                    with new:
                        self._fill(new)
                    path.touch(exist_ok=False)
                    os.replace(draft, path)
                except BaseException:
                    key.path.unlink()
                    key.public_path.unlink()
                    raise
        except OSError as error:
            raise BadInput(f"Could not create {path}: {error.strerror}. Name another path.") from error
        return Workspace(path, user=user, keys=keys, passphrase=passphrase, plugins=self._plugins)

    def _fill(self, workspace: Workspace) -> None:
        if import_all(workspace, self._request).digests != self._digests:
            raise Refused("A file has changed since it was stressed. Run the stress test again.")
        for loss in self.scenarios:
            workspace.scenarios.save(loss.scenario, f"From the stress test of {self.portfolio}")


def stress(
    files: str | Path | Sequence[str | Path],
    *,
    nav: float | None = None,
    currency: str | None = None,
    scale: float | None = None,
    keep_unknown: bool = False,
    options: Options = None,
    format: str | None = None,
    params: Params = None,
    plugins: Registry | None = None,
    progress: Progress | None = None,
) -> Stress:
    """Price a portfolio in every named crisis and a few standard shocks. It needs no workspace or key.

    Args:
        files: One portfolio, and any files of history, factors or drivers, in any order.
        nav: Its net assets, in the units of its other amounts. The default is the file's.
        currency: Of its amounts, such as USD. The default is the file's.
        scale: What an amount of 1 stands for, such as 1e6 in a file of millions. Only for display.
        keep_unknown: Keep rows on ids that are not known. They are never shocked, and lower coverage.
        options: How to read the portfolio's file. Those about dates and series go to the history files.
        format: The portfolio's reader. The default goes by the content.
        params: That reader's parameters.
        plugins: A registry to use in place of the installed plugins.
        progress: Told how much is done, and of how much. It may raise to cancel.

    Returns:
        The `scenarios`, worst first, which can also be looked up by id. `keep` makes them a workspace.
    """
    given = [files] if isinstance(files, str | os.PathLike) else files
    if not isinstance(given, Sequence) or not all(isinstance(one, str | os.PathLike) for one in given):
        raise WrongType("`files` takes a path or a list of paths.")
    facts = {"nav": nav, "currency": currency, "scale": scale, "keep_unknown": keep_unknown}
    request = Request(
        tuple(dict.fromkeys(map(Path, given))), parse(ReadOptions, options or {}), format, params, facts
    )
    with (
        tempfile.TemporaryDirectory(prefix="shockbook-") as scratch,
        Workspace.create(
            Path(scratch, "stress.db"), user="stress", keys=scratch, plugins=plugins
        ) as workspace,
    ):
        read = import_all(workspace, request)
        stored, plugins = workspace.market.snapshot(), workspace.plugins
        book = stored.portfolio(read.portfolio)
        # In memory, so that the result outlives the workspace.
        market = Market.of(stored.factors.reset_index(), stored.history, stored.drivers, [book])
    try:
        losses = tuple(stress_losses(market, plugins, book.name, progress))
    except BadInput as error:
        if book.kind != "positions":
            raise
        problem = re.sub(r"The workspace has no history.*", "There is no history.", str(error))
        fix = "Positions are priced from today's levels: give their history files with the portfolio."
        raise BadInput(f"{problem} {fix}") from None
    return Stress(book.name, book.facts, losses, read.notes, request, read.digests, plugins)


def vacant_path(location: str | Path | None) -> Path:
    """Where a stress test may be kept."""
    location = default_location(location)
    if is_url(location):
        raise BadInput(
            f"A stress test is kept as a file, and not at {label_of(location)}. Name a path with -w."
        )
    if not is_vacant(location) or os.path.exists(wal_of(Path(location))):
        raise Refused(f"{location} already exists, and is left as it is. Name another path with -w.")
    return Path(location)


def default_user() -> str:
    login = ""
    with suppress(OSError, KeyError):
        login = re.sub(r"[^a-z0-9]+", "-", getpass.getuser().lower()).strip("-")
    return os.environ.get("SHOCKBOOK_USER") or login or "analyst"
