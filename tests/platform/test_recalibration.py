from datetime import date

import numpy as np
import pandas as pd
import pytest

from shockbook import BadInput, Refused, Workspace
from shockbook.extension.generator import Generated, Generator
from shockbook.model import Day, EstimationDay, Model
from shockbook.scenarios.library.schedule import months_after
from shockbook.scenarios.recalibration.events import ScenarioRecalibrated
from shockbook.scenarios.storage import version_events
from tests.support import FACTORS, PORTFOLIO, approve, levels, registry, scenario

START, NEXT = "2018-12-31", "2019-03-29"


def in_force(ws, id="sell-off", **changes):
    ws.scenarios.save(scenario(id, **{"as_of": START} | changes))
    approve(ws, id)


def conditional(window, **covariance):
    spec = {"estimator": "sample", "window": window, "step": 1, **covariance}
    return {"generator": "conditional", "params": {"anchors": {"EQ": "-10%"}, "covariance": spec}}


def outcomes(run):
    return {change.id: change.outcome for change in run.changes}


def daily(until, window):
    frame = levels()[:until]
    moves = pd.DataFrame({"EQ": 100 * frame["EQ"].pct_change(), "HY": frame["HY"].diff()})
    return moves[-window:]


def add_history(ws, write, frame):
    ws.market.import_history(write("more.csv", frame.rename_axis("date").to_csv()))


@pytest.fixture
def with_driver(ws, write):
    """BANK is said to have a beta of 1, and moves by exactly 1.5 times EQ."""
    ws.market.import_drivers(
        write("d.csv", "id,asset_class,unit,method,factor,beta\nBANK,equity,%,beta,EQ,1\n")
    )
    bank = 100 * (1 + 1.5 * levels()["EQ"].pct_change().fillna(0)).cumprod()
    add_history(ws, write, bank.to_frame("BANK"))
    return ws


def test_a_small_change_is_applied_and_a_large_one_goes_for_review(ws):
    in_force(ws, "slow", **conditional(1500))
    in_force(ws, "quick", **conditional(20, as_of="2018-11-30"))
    run = ws.recalibration.run(NEXT)
    assert outcomes(run) == {"quick": "submitted", "slow": "applied"}
    rows = [(row.status, row.in_force, row.automatic) for row in ws.scenarios.list()]
    assert rows == [("technical_review", 1, False), ("approved", 2, True)]

    quick, samples = run.changes[0], (daily("2018-11-30", 20), daily(NEXT, 20))
    spread = quick.drift.shocks.set_index("id").loc["HY"]
    assert [spread.old, spread.new] == pytest.approx([-10 * (x.EQ @ x.HY) / (x.EQ @ x.EQ) for x in samples])
    pair = next(one for one in quick.correlations if one.factors == ("EQ", "HY"))
    expected = [x.EQ @ x.HY / np.sqrt((x.EQ @ x.EQ) * (x.HY @ x.HY)) for x in samples]
    assert [pair.old, pair.new] == pytest.approx(expected)
    was, now = (ws.pnl.run("quick", "main", version=number).total for number in (1, 2))
    assert (quick.pnl[0].old, quick.pnl[0].change) == pytest.approx((was, now - was))
    assert ws.audit.replay().ok


def test_a_percentile_is_reported_old_against_new(ws):
    percentile = {"level": 100, "lookback": 40, "lead": "EQ", "direction": "down"}
    in_force(ws, generator="historical", params={"percentile": percentile})
    [change] = ws.recalibration.run(NEXT, dry_run=True).changes
    worst = [100 * levels()["EQ"][:day].pct_change(21)[-40:].min() for day in (START, NEXT)]
    assert any([one.old, one.new] == pytest.approx(worst) for one in change.figures)


def test_a_dry_run_needs_no_key_and_foretells_the_real_one(with_driver, tmp_path):
    ws = with_driver
    in_force(ws)
    before = ws.position
    with Workspace(keys=tmp_path / "no-keys") as reader:
        dry = reader.recalibration.run(NEXT, dry_run=True).to_json()["scenarios"][0]
    assert ws.position == before
    assert [(one["id"], one["old"], one["new"]) for one in dry["betas"]] == [("BANK", 1, pytest.approx(1.5))]
    assert ws.recalibration.run(NEXT).to_json()["scenarios"][0] == dry | {"version": 2}
    assert dry["outcome"] == "submitted"
    assert ws.audit.replay().ok


def test_a_second_run_records_nothing_even_after_a_rejection(with_driver):
    ws = with_driver
    in_force(ws, "equities")
    in_force(ws, "rates", shocks={"R2": "+50bp"})
    assert outcomes(ws.recalibration.run(NEXT)) == {"equities": "submitted", "rates": "applied"}
    for _ in range(2):
        before = ws.position
        assert outcomes(ws.recalibration.run(NEXT)) == {"equities": "held", "rates": "unchanged"}
        assert ws.position == before
        if ws.scenarios.get("equities").status != "rejected":
            ws.acting_as("quinn").scenarios.reject("equities", "The old beta stands.")
    assert outcomes(ws.recalibration.run("2019-06-28"))["equities"] == "submitted"


def test_betas_are_fitted_as_the_firm_last_fitted_them_and_never_moved_back(with_driver):
    ws = with_driver
    in_force(ws)
    ws.drivers.calibrate({"as_of": START, "window": 100})
    assert ws.recalibration.run(NEXT, "sell-off", dry_run=True).betas == ()
    [fit] = ws.recalibration.run(NEXT).betas
    assert (fit.params.window, fit.params.as_of.isoformat()) == (100, NEXT)
    earlier = ws.recalibration.run("2019-01-31")
    assert (earlier.betas, "already calibrated" in earlier.notes[0]) == ((), True)


def test_nobodys_draft_is_superseded(ws):
    in_force(ws)
    ws.scenarios.save(scenario(shocks={"EQ": "-25%"}))
    [change] = ws.recalibration.run(NEXT).changes
    assert (change.outcome, ws.scenarios.get("sell-off").status) == ("held", "draft")


def test_nothing_after_the_date_is_read(with_driver, write):
    ws = with_driver
    in_force(ws, "implied", **conditional(250))
    in_force(ws, "fitted", generator="nagpal", params={"portfolio": "main", "resamples": 0})

    def seen():
        return ws.recalibration.run(NEXT, dry_run=True).to_json(), ws.recalibration.status(NEXT)

    before, later = seen(), levels()["2019-04-01":]
    add_history(
        ws, write, later.assign(BANK=50.0) * np.random.default_rng(1).uniform(1, 1.2, (len(later), 1))
    )
    assert seen() == before
    assert before[0]["counts"].keys() <= {"applied", "submitted"}


def test_a_historical_window_stays_and_no_date_moves_back(ws):
    window = {"start": "2015-08-03", "end": "2015-09-01"}
    in_force(ws, "replay", generator="historical", params=window)
    in_force(ws, "later", as_of="2019-09-30")
    run = ws.recalibration.run(NEXT)
    assert outcomes(run) == {"later": "unchanged", "replay": "applied"}
    assert (ws.scenarios.get("replay").scenario.params, run.changes[1].drift.shock_drift) == (window, 0)


def test_an_estimation_date_at_the_top_level_moves_too(ws):
    in_force(ws, covariance={"as_of": "2018-06-29"})
    [change] = ws.recalibration.run(NEXT).changes
    assert ([one.field for one in change.dates], change.outcome) == (["as_of", "covariance.as_of"], "applied")


def test_a_scenario_may_keep_an_estimation_date_that_was_chosen(ws):
    in_force(ws, tags=["fixed-dates"], **conditional(20, as_of="2015-09-01"))
    [change] = ws.recalibration.run(NEXT).changes
    assert ([one.field for one in change.dates], change.drift.shock_drift) == (["as_of"], 0)


class Creep(Model):
    since: Day
    until: EstimationDay = None
    fails_after: Day = date.max


def creep(params, context):
    """A fall that deepens by 6% of its first size each quarter."""
    if params.until > params.fails_after:
        raise ZeroDivisionError("out of luck")
    return Generated(context.market.shocks(["EQ"], [-10 - (params.until - params.since).days / 150], "creep"))


@pytest.fixture
def creeping(ws):
    with Workspace(plugins=registry(Generator(name="creep", version="1", params=Creep, run=creep))) as other:
        in_force(other, "creep", generator="creep", params={"since": START, "until": START})
        yield other


def test_drift_adds_up_from_what_people_approved(creeping):
    first, second = (creeping.recalibration.run(day).changes[0] for day in (NEXT, "2019-06-28"))
    assert (first.outcome, second.outcome, second.baseline) == ("applied", "submitted", 1)
    assert second.drift.shock_drift == pytest.approx(179 / 1500)
    assert second.pnl[0].in_force == first.pnl[0].new


def test_one_failure_is_reported_and_stops_no_other(creeping, cli):
    params = {"since": START, "until": START, "fails_after": START}
    in_force(creeping, "broken", generator="creep", params=params)
    run = creeping.recalibration.run(NEXT)
    assert (outcomes(run), run.ok) == ({"broken": "failed", "creep": "applied"}, False)
    assert "out of luck" in run.changes[0].reasons[0]
    # The command has no such plugin.
    in_force(creeping, "plain")
    ran = cli("recalibrate", "--as-of", NEXT, "--json", status=1)
    assert (ran.json["counts"], "Error: broken:" in ran.err) == ({"failed": 2, "applied": 1}, True)


def test_a_change_that_fails_a_check_leaves_no_draft(ws, write):
    in_force(ws, portfolios=["main"])
    ws.market.import_portfolio(write("p.csv", PORTFOLIO + "crude,energy,OIL,5,0\n"), "main")
    [change] = ws.recalibration.run(NEXT).changes
    assert (change.outcome, len(ws.scenarios.versions("sell-off"))) == ("failed", 1)
    assert "OIL" in change.reasons[0]


def test_a_reviewer_may_recalibrate_and_then_review_but_cannot_pass_off_an_edit_as_one(ws):
    in_force(ws, "slow", **conditional(1500))
    in_force(ws, "quick", **conditional(20, as_of="2018-11-30"))
    quinn = ws.acting_as("quinn")
    assert outcomes(quinn.recalibration.run(NEXT)) == {"quick": "submitted", "slow": "applied"}
    assert quinn.scenarios.approve("quick").status == "business_review"

    edited, _, blob = version_events(ws.scenarios.preview(scenario("slow", as_of=NEXT)), 3, "")
    with pytest.raises(Refused, match="moves only dates"):
        quinn._session.record(ScenarioRecalibrated(**dict(edited)), blobs=[blob])
    ws.scenarios.save(scenario("draft"))
    with pytest.raises(Refused, match="needs the role analyst"):
        quinn.scenarios.submit("draft")
    assert ws.audit.replay().ok


def test_a_run_that_cannot_start_says_why(ws, cli):
    in_force(ws)
    with pytest.raises(BadInput, match="history ends on 2019-12-31"):
        ws.recalibration.run("2020-03-31")
    with pytest.raises(Refused, match="analyst"):
        ws.acting_as("bea").recalibration.run(NEXT)
    assert "not a date" in cli("recalibrate", "--as-of", "Q1", status=2).err
    assert "Did you mean sell-off" in cli("recalibrate", "selloff", "--as-of", NEXT, status=2).err


def triggers(ws, day):
    return {one.trigger: one.reason for one in ws.recalibration.status(day).due}


def test_dates_fall_due_on_the_day_and_only_people_put_off_a_review(ws, cli):
    in_force(ws)
    assert ws.recalibration.due("2019-03-30") == []
    assert [one.trigger for one in ws.recalibration.due("2019-03-31")] == ["quarter"]
    assert "due since 2019-03-31" in cli("due", "--as-of", "2019-03-31", "--check", status=1).out
    ws.recalibration.run(NEXT)
    assert ws.recalibration.due("2019-03-31") == []
    year_on = months_after(ws.library.schedule("sell-off", 1).approved, 12)
    assert [one.trigger for one in ws.recalibration.due(year_on)] == ["quarter", "review"]


def test_a_wild_quarter_sets_off_the_market_triggers_and_a_recalibration_clears_them(ws, write):
    in_force(ws, as_of="2019-12-31")
    in_force(ws, "oil", as_of="2019-12-31", shocks={"OIL": "-20%"})
    past, days = levels(), pd.bdate_range("2020-01-01", periods=60)
    # The last quarter again, but equities swing by 3% a day with the spread, and once crash.
    later = pd.DataFrame(past.iloc[-1].to_numpy() + past.diff()[-60:].cumsum().to_numpy(), days, past.columns)
    moves = 0.03 * np.sign(past["HY"].diff()[-60:].to_numpy())
    moves[30] = -0.2
    later["EQ"] = past["EQ"].iloc[-1] * np.cumprod(1 + moves)
    add_history(ws, write, later)
    end = days[-1].date()

    status = ws.recalibration.status(end)
    assert {(one.id, one.trigger) for one in status.due} == {
        ("sell-off", trigger) for trigger in ("volatility", "correlation", "market_move")
    }
    whole = pd.concat([past, later])
    eq, hy = 100 * whole["EQ"].pct_change(), whole["HY"].diff()
    assert status.volatilities[0].short == pytest.approx(np.sqrt(252 * (eq[-60:] ** 2).mean()))
    pair = next(one for one in status.correlations if one.factors == ("EQ", "HY"))
    assert [pair.short, pair.long] == pytest.approx([eq[-n:].corr(hy[-n:]) for n in (60, 250)])
    assert (pair.stress, pair.broken, pair.near_stress) == (-0.75, True, False)

    ws.settings.change("recalibration_triggers", {"volatility_ratio": 50, "move_deviations": 50})
    assert triggers(ws, end).keys() == {"correlation"}
    ws.settings.reset("recalibration_triggers")
    ws.recalibration.run(end)
    assert triggers(ws, end) == {}


def test_the_caution_follows_the_firms_stress_matrix_and_the_way_a_factor_is_quoted(ws, write):
    def cautions(stress):
        matrix = {"roles": ["equity", "hy_spread"], "correlations": [[1], [stress, 1]]}
        ws.settings.change("stress_correlations", matrix)
        return ws.recalibration.status(NEXT).cautions

    seen = daily(NEXT, 60).corr().iloc[0, 1]
    assert (len(cautions(seen - 0.09)), len(cautions(seen - 0.11)), len(cautions(-seen))) == (1, 0, 0)
    ws.market.import_factors(write("f.csv", FACTORS.replace("hy_spread", "-hy_spread")))
    assert len(cautions(-seen)) == 1


def test_new_factors_and_changed_positions_stay_due_until_people_approve(ws, write):
    ws.market.import_portfolio(write("p.csv", "position,factor,delta\na,EQ,10\n"), "main")
    in_force(ws)

    def after(rows):
        ws.market.import_portfolio(write("p.csv", f"position,factor,delta\n{rows}"), "main")
        return triggers(ws, START).get("positions", "")

    assert after("renamed,EQ,5\nsplit,EQ,7\n") == ""
    assert "main by 21%" in after("a,EQ,7.9\n")
    assert "main by 200%" in after("a,EQ,-10\n")
    ws.market.import_factors(write("f.csv", FACTORS + "GOLD,Gold,commodity,%,,gold,USD,\n"))
    assert outcomes(ws.recalibration.run(NEXT)) == {"sell-off": "applied"}
    assert triggers(ws, NEXT).keys() == {"new_factor", "positions"}
    assert "GOLD" in triggers(ws, NEXT)["new_factor"]
    in_force(ws, as_of=NEXT, name="Looked at again")
    assert triggers(ws, NEXT) == {}
