"""A log copied into a new database, with every hash and signature as it was."""

from pathlib import Path

from shockbook.errors import Refused
from shockbook.governance.audit.checkpoints import Checkpoints, read_checkpoints
from shockbook.governance.audit.report import Verification
from shockbook.governance.audit.verify import verify
from shockbook.governance.locations import default_location
from shockbook.governance.log.summaries import fold_all, summary_row
from shockbook.model import Progress
from shockbook_store import store
from shockbook_store.archive import open_archive
from shockbook_store.transactions import Reader, Writer


def copy_rows(reader: Reader, writer: Writer) -> None:
    """Damage is copied too, so that verifying the copy tells the truth about both."""
    writer.load(reader.events())
    for digest in reader.blob_digests():
        checksum, data = reader.blob_row(digest)
        writer.put_blob(digest, data, checksum)
    writer.replace_summaries(reader.summaries())


def require_sound(result: Verification, action: str, check: str) -> Verification:
    if result.problems:
        first = result.problems[0]
        place = "" if first.position is None else f" at event {first.position}"
        raise Refused(
            f"Nothing was {action}, since the log does not verify. Its first problem{place}: {first.message} "
            f"See them all with `shockbook {check}`."
        )
    return result


def restore(
    export: str | Path,
    location: str | Path | None = None,
    *,
    checkpoint: Checkpoints = (),
    progress: Progress | None = None,
) -> Verification:
    """Make a new workspace from an exported log, if that verifies. It needs no key."""
    with open_archive(export) as archive, store.create(default_location(location), archive.log_id) as writer:
        result = verify(archive, progress, read_checkpoints(checkpoint))
        require_sound(result, "restored", f"audit verify --export {export}")
        writer.load(archive.events())
        for digest in archive.blob_digests():
            writer.put_blob(digest, archive.blob(digest))
        states = fold_all(archive.log_id, archive.events())
        writer.replace_summaries(summary_row(*stream) for stream in states.items())
    return result


def verify_export(
    path: str | Path, *, checkpoint: Checkpoints = (), progress: Progress | None = None
) -> Verification:
    """Check an exported log as `audit.verify` checks a workspace. It needs no workspace."""
    with open_archive(path) as archive:
        return verify(archive, progress, read_checkpoints(checkpoint))
