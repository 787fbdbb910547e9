"""Sets and runs on a real Dask cluster, on the loopback address."""

import io
import os
import signal
import socket

import numpy as np
import pandas as pd
import pytest

from shockbook import BadInput
from shockbook.sets.executors import local_cluster
from tests import support
from tests.platform.test_daily_run import MON, approved
from tests.platform.test_run_changes import options
from tests.platform.test_sets import VIEWS, definition

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster():
    import dask

    # Otherwise a dead worker's result is asked for during 30 s before it is computed again.
    patience = dask.config.set({"distributed.comm.timeouts.connect": "2s"})
    with patience, local_cluster(distributed.LocalCluster, 2) as started:
        yield started


def listening(pid=None):
    import psutil

    return [one.laddr.ip for one in psutil.Process(pid).net_connections() if one.status == "LISTEN"]


def test_with_no_scheduler_nothing_listens(ws):
    before, seen = listening(), []
    ws.sets.simulate(definition(), progress=lambda *_: seen.append(listening()))
    assert seen == [before] * 8


def test_a_cluster_gives_the_same_numbers_even_when_a_worker_is_killed(ws, cluster, write, tmp_path):
    ws.market.import_drivers(
        write("d.csv", "id,asset_class,unit,method,factor,beta\nACME,equity,%,beta,EQ,1.5\n")
    )
    ws.market.import_portfolio(
        write("p.csv", "position,factor,delta,gamma\na,ACME,2,0.1\nb,R2,1,0\n"), "names"
    )
    source = definition(codependence="covariance", sampler="antithetic", views=VIEWS[:1], draws=2048)
    here = ws.sets.preview(source, tmp_path / "here.csv")
    workers = [nanny.pid for nanny in cluster.workers.values()]
    assert {ip for pid in (None, *workers) for ip in listening(pid)} == {"127.0.0.1"}

    def kill_one(done, total):
        if done == 20:
            # A child of this test's own cluster.
            os.kill(workers.pop(), signal.SIGKILL)

    there = ws.sets.simulate(
        source, tmp_path / "there.csv", scheduler=cluster.scheduler_address, progress=kill_one
    )
    assert len(workers) == 1
    assert there.outcome.draws_digest == here.outcome.draws_digest
    assert (tmp_path / "there.csv").read_bytes() == (tmp_path / "here.csv").read_bytes()

    local = ws.sets.risk("s", "names", netting="position", record=False)
    remote = ws.sets.risk("s", "names", netting="position", scheduler=cluster.scheduler_address)
    np.testing.assert_array_equal(remote.pnl, local.pnl)
    assert remote.to_json() == local.to_json()
    assert not ws.audit.replay().problems


def test_bad_input_on_a_worker_comes_back_as_itself(ws, cluster):
    blocks = [{"name": "a", "select": "EQ", "model": {"kind": "lognormal_growth", "growth": 1e6}}]
    with pytest.raises(BadInput, match="EQ are not finite"):
        ws.sets.simulate(definition(blocks=blocks), scheduler=cluster.scheduler_address)


def test_a_scheduler_that_is_not_there_is_bad_input(ws, monkeypatch):
    monkeypatch.setattr("shockbook.sets.executors._CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "nonsense://"):
            with pytest.raises(BadInput, match="No Dask scheduler answers"):
                ws.sets.simulate(definition(), scheduler=address)


def test_a_days_run_on_a_cluster_is_the_one_made_here(ws, cluster):
    approved(ws, "filled", {"EQ": "-10%", "R2": "+50bp"}, fill=True)
    approved(ws, "holed", {"R2": "+50bp"})
    options(ws, MON, {"put": -1})
    ws.market.import_portfolio(pd.read_csv(io.StringIO(support.PORTFOLIO)), "bonds")
    ws.settings.change("loss_limits", {"limits": [{"portfolio": "bonds", "loss": 1}]}, "Board")
    there = ws.runs.run(MON, scheduler=cluster.scheduler_address)
    assert all(one.complete for one in there.results) and there.worst["bonds"].filled and there.breaches
    assert ws.runs.run(MON).outcome == "unchanged" and not ws.audit.replay().problems
