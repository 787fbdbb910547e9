"""The record of P&L that a firm's own pricer returned."""

from shockbook.errors import Refused
from shockbook.governance.log.event import Stamp, States
from shockbook.governance.versions import require_version
from shockbook.inputs.events import Dataset, TableImported


def external_stream(digest: str, portfolio: str) -> str:
    return f"external/{digest}/{portfolio}"


class ExternalDataset(Dataset):
    """The newest import for one version and portfolio. `name` is the portfolio's."""

    id: str = ""
    version: int = 0
    shocks: str = ""
    portfolio_digest: str = ""
    pricer: str = ""
    file: str = ""

    @property
    def origin(self) -> str:
        pricer = f" ({self.pricer})" if self.pricer else ""
        who = f", imported by {self.changed.actor} at event {self.changed.position}" if self.changed else ""
        return f"{self.file}{pricer}{who}"


class ExternalPnlImported(TableImported):
    """`table` has the columns `position`, `time` and `pnl`."""

    type = "external.imported"
    state_type = ExternalDataset
    stands_alone = True

    id: str
    version: int
    digest: str
    shocks: str
    """The fingerprint of the version's shocks."""
    portfolio: str
    portfolio_digest: str
    pricer: str

    @property
    def stream(self) -> str:
        return external_stream(self.digest, self.portfolio)

    def check(self, states: States, stamp: Stamp) -> None:
        require_version(states, "scenario", self.id, self.version, self.digest)
        if states.get(Dataset, f"portfolio/{self.portfolio}").digest != self.portfolio_digest:
            raise Refused(f"Someone changed {self.portfolio} during this import. Price it again.")
        if states.get(ExternalDataset, self.stream).digest != self.replaces:
            raise Refused(
                "Someone else imported P&L for this version and portfolio meanwhile. Look at theirs."
            )

    def evolve(self, state: Dataset, stamp: Stamp) -> Dataset:
        own = self.model_dump(
            include={"id", "version", "shocks", "portfolio_digest", "pricer", "file", "rows"}
        )
        return ExternalDataset(
            name=self.portfolio, digest=self.table, tables=(self.table,), changed=stamp, **own
        )

    def describe(self) -> str:
        return f"imported the P&L of {self.id} version {self.version} on {self.portfolio} from {self.file}"
