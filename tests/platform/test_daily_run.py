"""The daily run: its record, its limits and its breaches."""

import os
import signal
import subprocess
import sys
from datetime import date

import pandas as pd
import pytest

from shockbook import BadInput, Refused, Workspace
from shockbook.components.pricer import Pricer
from shockbook.governance.log import view
from shockbook.monitoring import runs
from tests import support

MON, TUE, WED, THU, FRI = (f"2019-12-{day}" for day in range(16, 21))


def approved(ws, id="sell-off", shocks=None, **changes):
    ws.scenarios.save(support.scenario(id, shocks, **changes))
    support.approve(ws, id)


def book(ws, day, delta, name="main", **facts):
    """It loses 10 times `delta` in the sell-off."""
    rows = pd.DataFrame({"position": ["stocks"], "desk": "equity", "factor": "EQ", "delta": delta})
    ws.market.import_portfolio(rows, name, date=day, **facts)


def limits(ws, *given):
    ws.settings.change("loss_limits", {"limits": [{"portfolio": "main", **one} for one in given]}, "Board")


@pytest.fixture
def live(ws):
    approved(ws)
    return ws


def test_a_run_is_one_event_that_replays_and_is_not_recorded_twice(live, cli):
    live.scenarios.save(support.scenario("draft"))
    approved(live, "later", effective_date="2020-06-01")
    before, data = live.position, cli("run", "--json").json
    (result,) = data["results"]
    # -20 + 2 on stocks, 3 and 8 on bonds, and -5 on junk.
    assert (data["as_of"], result["scenario"], result["total"]) == (
        "2019-12-31",
        "sell-off",
        pytest.approx(-12),
    )
    assert {one["key"]: one["pnl"] for one in result["groups"]["desk"]} == pytest.approx(
        {"equity": -18, "credit": -5, "rates": 11}
    )
    assert "later (2020-06-01)" in data["alerts"][0]
    assert "nothing new is recorded" in cli("run").out and live.position == before + 1
    assert live.audit.replay().problems == ()


def test_only_what_bears_on_the_day_makes_a_restatement(live, cli):
    book(live, MON, 1)
    live.runs.run(MON)
    book(live, TUE, 5)
    book(live, TUE, 5, "newcomer")
    live.market.import_history(support.levels()[-1:].set_axis(pd.DatetimeIndex(["2020-01-02"], name="date")))
    live.scenarios.save(support.scenario(shocks={"EQ": "-50%"}))
    assert live.runs.run(MON).outcome == "unchanged"
    book(live, MON, 2)
    assert "the portfolio main" in cli("run", "--as-of", MON, status=1).err
    assert live.runs.run(MON, "A late trade").outcome == "restated"
    assert [live.runs.get(MON, number).results[0].total for number in (1, 2)] == [-10, -20]
    assert "SUPERSEDED" in cli("run", "show", "--number", 1).out
    assert live.runs.changes().changes[0].positions == -10
    limits(live, {"loss": 100})
    with pytest.raises(Refused, match="the limits"):
        live.runs.run(MON)
    assert live.audit.replay().problems == ()


def test_stale_unpriced_and_incomplete_stand_at_the_top_and_fills_are_recorded(ws, write, cli):
    approved(ws, shocks={"R2": "+100bp"})
    ws.settings.set_proxy("R10", "R2", 0.5)
    ws.market.import_portfolio(write("a.csv", support.PORTFOLIO), "main", date=MON)
    ws.market.import_portfolio(
        write("b.csv", "position,factor,delta\nx,NOPE,9\n"), "holed", keep_unknown=True
    )
    ws.market.import_factors(write("f.csv", "id,asset_class,unit\nNEW,equity,%\n"))
    put = "position,instrument,currency,quantity,underlying,option_type,strike,maturity,volatility_factor\n"
    ws.market.import_portfolio(write("c.csv", put + "p,option,USD,1,NEW,put,90,1Y,VOL\n"), "options")
    limits(ws, {"portfolio": "holed", "loss": 1}, {"portfolio": "options", "loss": 1})
    run = ws.runs.run(FRI)
    top = [line.split(":")[0] for line in run.headline().splitlines()[1:4]]
    assert top == ["Stale positions", "NOT PRICED", "INCOMPLETE"]
    assert (run.worst["main"].total, run.worst["main"].unseen) == pytest.approx((-20, -10))
    assert run.fills == [("sell-off", "main", "R10", "proxy", False)]
    assert [one.status for one in run.limits] == ["unchecked"] * 2
    assert "INCOMPLETE" in cli("run", "trend").out and ws.audit.replay().problems == ()


def test_a_limit_that_cannot_be_checked_fails_once(live, cli):
    approved(live, "second")
    approved(live, "old")
    live.acting_as("rick").scenarios.retire("old")
    live.scenarios.save(support.scenario("draft"))
    book(live, MON, 1, "other")
    book(live, "2020-01-02", 1, "coming")
    faults = {
        "Did you mean main": {"portfolio": "mian"},
        "Did you mean sell-off": {"scenarios": ["selloff"]},
        "no book by this date": {"portfolio": "coming"},
        "retired": {"scenarios": ["old"]},
        "no version in force": {"scenarios": ["draft"]},
        "No such position": {"where": {"desk": "fx"}},
        "applies to no scenario": {"severities": ["severe"]},
        "net assets": {"loss": "5%"},
    }
    limits(live, *({"loss": 100, **one} for one in faults.values()))
    found = cli("run", "--fail-on-breach", "--json", status=1).json["limits"]
    assert [one["status"] for one in found] == ["unchecked"] * len(faults)
    assert all(text in one["remark"] for text, one in zip(faults, found, strict=True))
    cli("run")


def test_a_limit_in_percent_follows_the_days_net_assets(live):
    limits(live, {"percent": 5})
    book(live, MON, 1, nav=400)
    book(live, TUE, 1, nav=100)
    found = [live.runs.run(day).limits[0] for day in (MON, TUE)]
    assert [(one.limit, one.used, one.status) for one in found] == [(20, 0.5, "within"), (5, 2, "breached")]
    assert [one.used for one in live.runs.trend().limits[0].points.values()] == [0.5, 2]
    for wrong in ({}, {"loss": 1, "percent": 1}):
        with pytest.raises(BadInput, match="either"):
            limits(live, wrong)


def test_a_breach_keeps_its_age_through_unchecked_days_restatements_and_back_fills(live):
    def state():
        return [(str(one.since), one.age, one.runs, bool(one.acknowledged)) for one in live.runs.breaches()]

    limits(live, {"percent": 10})
    book(live, MON, 2, nav=100)
    book(live, WED, 2)
    book(live, THU, 2, nav=100)
    live.runs.run(TUE)
    with pytest.raises(Refused, match="role risk"):
        live.runs.acknowledge("Known")
    with pytest.raises(BadInput, match="needs a note"):
        live.acting_as("rick").runs.acknowledge(" ")
    live.acting_as("rick").runs.acknowledge("Known")
    assert live.runs.run(WED).limits[0].status == "unchecked" and state() == [(TUE, 1, 2, True)]
    live.runs.run(FRI)
    live.runs.run(MON)
    assert state() == [(MON, 4, 4, True)] and live.runs.breaches(MON)[0].acknowledged is None
    book(live, THU, 0.5, nav=100)
    book(live, FRI, 2, nav=100)
    assert "has cleared" in live.runs.run(THU).footnotes()[0] and state() == [(FRI, 0, 1, False)]
    book(live, FRI, 0.5, nav=100)
    live.runs.run(FRI, "Corrected")
    assert state() == [] and live.audit.replay().problems == ()


def test_a_range_goes_on_where_it_stopped(live, cli, monkeypatch):
    def stop(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        live.runs.run_range(MON, FRI, progress=stop)
    priced, value_day = [], runs.value_day
    monkeypatch.setattr(runs, "value_day", lambda *given: priced.append(str(given[1])) or value_day(*given))
    days = cli("run", "--from", MON, "--to", THU, "--json").json["days"]
    assert [one["outcome"] for one in days] == ["unchanged"] * 2 + ["recorded"] * 2 and priced == [WED, THU]
    book(live, THU, 3)
    days = cli("run", "--from", WED, "--to", "2019-12-22", "--json", status=1).json["days"]
    assert [one["outcome"] for one in days] == ["unchanged", "refused", "recorded"]
    for wrong in (["--to", MON], ["--from", FRI, "--to", MON], ["--as-of", "2999-01-01"], ["--as-of", "x"]):
        cli("run", *wrong, status=2)


def test_of_two_runs_at_once_one_records(live):
    with Workspace("shockbook.db") as other:
        slower = live.runs.run(progress=lambda *_: other.runs.run())
    assert slower.outcome == "unchanged" and [one.number for one in live.runs.list()] == [1]


def test_a_run_reads_no_more_events_after_many_runs_than_after_one(live, monkeypatch):
    limits(live, {"loss": 1})
    opened, open_event, counts = [], view.open_event, []
    monkeypatch.setattr(view, "open_event", lambda *given: opened.append(1) or open_event(*given))
    for start, end, day in (("2019-12-02", "2019-12-02", "2019-12-03"), ("2019-12-04", MON, TUE)):
        live.runs.run_range(start, end)
        opened.clear()
        with Workspace("shockbook.db") as fresh:
            breach = fresh.runs.run(day).breaches[0]
        counts.append(len(opened))
    assert counts[0] == counts[1] and (breach.since, breach.runs) == (date(2019, 12, 2), 12)


KILLED = """
import os, signal, sys
from shockbook import Workspace
from shockbook_store.transactions import Writer
from shockbook.components.registry import Registry
import shockbook.workspace.runs

for owner, name in ((Writer, "put_blob"), (Writer, "put_summary"), (Registry, "notify")):
    if not (child := os.fork()):
        real = getattr(owner, name)
        setattr(owner, name, lambda *given: (real(*given), os.kill(os.getpid(), signal.SIGKILL)))
        Workspace().runs.run()
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    with Workspace() as after:
        print(status, len(after.runs.list()), after.audit.verify().ok, flush=True)
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks, to import only once")
def test_a_killed_run_leaves_all_or_none(live):
    ran = subprocess.run(
        [sys.executable, "-c", KILLED], capture_output=True, text=True, check=True, timeout=120
    )
    assert ran.stdout.splitlines() == [f"{-signal.SIGKILL} {runs} True" for runs in (0, 0, 1)]
    assert live.runs.run().outcome == "unchanged"


def test_replay_finds_a_run_that_comes_out_otherwise(live, monkeypatch):
    live.runs.run()

    price = Pricer.price
    monkeypatch.setattr(
        Pricer, "price", lambda self, shocks: price(self, shocks.with_values(shocks.values * 2))
    )
    assert any("sell-off on main.total was -12" in one.message for one in live.audit.replay().problems)


@pytest.mark.realdata
def test_the_short_put_is_priced_on_the_days_levels(real):
    cases = support.SHARED / "cases" / "methods"
    real.market.import_portfolio(cases / "put.csv", "put")
    real.scenarios.save(cases / "down10-2022.yaml")
    support.approve(real, "down10-2022")
    assert round(real.runs.run("2023-03-23").worst["put"].total) == -117_504
    real.runs.run("2022-12-30")
    (change,) = real.runs.changes(portfolio="put").changes
    assert (round(change.before), change.market) == (-211_007, change.change)


@pytest.mark.realdata
def test_the_feds_table_breaches_an_index_funds_limit_once_it_is_filled(real, cli):
    data = support.SHARED / "data"
    real.market.import_portfolio(data / "holdings" / "IVV_holdings.csv", "ivv", define=True)
    table = data / "fed" / "2025" / "2025-Table_3A_Supervisory_Severely_Adverse_Domestic.csv"
    cli("scenario", "import", table, "--id", "fed")
    support.approve(real, "fed")
    limits(real, {"portfolio": "ivv", "loss": "60bn"})
    day = real.market.book("ivv").facts.date
    (limit,) = cli("run", "--as-of", day, "--fail-on-breach", "--json", status=1).json["limits"]
    assert (limit["status"], limit["loss"]) == ("breached", pytest.approx(153e9, rel=0.1))
