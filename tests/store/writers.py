"""Writers in processes of their own, to be raced, killed and starved. The benchmarks use them too."""

import multiprocessing
import os
import random
import time

import pyarrow as pa

from shockbook import ShockbookError, Workspace
from shockbook.inputs.events import PortfolioImported, SettingsChanged
from shockbook_store.blobs import pack

# Forked from a server that has done the imports, so that a new writer starts in milliseconds.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(
    ["shockbook.workspace", "shockbook_store.blobs", "pandas", "psycopg", "pytest"]
)


def _commands(name):
    """Some events, and the blobs that they need: what a command records all at once."""
    for number in range(10**9):
        note = f"{name}-{number}"
        blob = pack(pa.table({"note": [note], "noise": [random.randbytes(1500).hex()]}))
        fields = {"file": note, "replaces": "", "rows": 1, "report": {}, "kind": "test"}
        book = PortfolioImported(name=note, table=blob.digest, **fields)
        yield [SettingsChanged(key="shared", values={"n": number}, note=note), book], [blob]


def write(location, keys, name, pipe, count=10**9, start=None, prepare=None):
    """Acknowledge each command by sending its events' hashes. An error is sent as text, and ends it."""
    with Workspace(location, user="alice", keys=keys) as workspace:
        ledger, signer = workspace._session.ledger, workspace._session.signer()
        if prepare:
            prepare()
        if start:
            start.wait()
        for _, (events, blobs) in zip(range(count), _commands(name), strict=False):
            try:
                recorded = ledger.commit(signer, lambda _, events=events: events, blobs)
                pipe.send([event.hash for event in recorded])
            except ShockbookError as error:
                pipe.send(str(error))
                return


class Writer:
    def __init__(self, location, keys, **options):
        self._pipe, theirs = PROCESSES.Pipe(duplex=False)
        arguments = (location, keys, os.urandom(6).hex(), theirs)
        self.process = PROCESSES.Process(target=write, args=arguments, kwargs=options, daemon=True)
        self.process.start()
        theirs.close()
        self.acknowledged, self.error = [], None

    def listen(self, commands=10**9):
        """Until that many more are acknowledged, or the process has ended."""
        for _ in range(commands):
            assert self._pipe.poll(120), "the writer hangs"
            try:
                message = self._pipe.recv()
            except EOFError:
                self.process.join()
                break
            if isinstance(message, str):
                self.error = message
            else:
                self.acknowledged += message
        return self


def race(location, keys, processes, commands):
    start = PROCESSES.Barrier(processes)
    writers = [Writer(location, keys, count=commands, start=start) for _ in range(processes)]
    assert [writer.listen().error for writer in writers] == [None] * processes
    return [hash for writer in writers for hash in writer.acknowledged]


def kill(location, keys, times):
    """SIGKILL writers that are in full flow, each after a random while."""
    chance, acknowledged = random.Random(5), []
    for _ in range(times):
        writer = Writer(location, keys).listen(1)
        time.sleep(chance.uniform(0, 0.02))
        writer.process.kill()
        assert (writer.listen().error, writer.process.exitcode) == (None, -9)
        acknowledged += writer.acknowledged
    return acknowledged


def restart(server, location, keys, times):
    """Crash the server under two writers in full flow, and start it again."""
    chance, acknowledged = random.Random(5), []
    for _ in range(times):
        writers = [Writer(location, keys).listen(2) for _ in range(2)]
        time.sleep(chance.uniform(0, 0.02))
        server.crash()
        assert server.start()
        for writer in writers:
            # It ends with an error or, if it finds that its commit took effect, goes on.
            writer.listen(50).process.kill()
            acknowledged += writer.listen().acknowledged
    return acknowledged


def require_intact(location, acknowledged):
    """The log verifies, holds all that was acknowledged and only whole commands. Returns its length."""
    with Workspace(location) as workspace:
        result = workspace.audit.verify()
        entries = workspace.audit.log(limit=10**9)
    assert result.problems == ()
    assert acknowledged and set(acknowledged) <= {entry.hash for entry in entries}
    assert [entry.position for entry in entries] == list(range(len(entries), 0, -1))
    types = [entry.type for entry in entries]
    assert types.count("settings.changed") == types.count("portfolio.imported")
    return len(entries)
