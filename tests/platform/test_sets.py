"""Sets in a workspace: recording, review, files, views, risk and replay."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shockbook import BadInput, PluginError, Refused, Workspace
from shockbook.extension.simulation import Marginal, Process, Reweighter, Sampler
from shockbook.sets.measures import Distribution
from shockbook.sets.revaluation import Book
from shockbook_plugins.simulation.samplers import PSEUDO_RANDOM
from tests import set_support, support

LINEAR = "position,desk,factor,delta\nstocks,a,EQ,2\nbonds,b,R10,-0.2\n"


def definition(**changes):
    return {
        "id": "s",
        "description": "For tests.",
        "blocks": [
            {"name": "rates", "select": {"unit": "bp"}, "model": "absolute_change"},
            {"name": "equity", "select": "EQ", "model": "percentage_change"},
        ],
        "codependence": "historical",
        "draws": 1000,
        "chunk": 128,
        "times": ["5d", "10d"],
        **changes,
    }


def pnl_of(draws):
    shocks = dict(zip(draws.ids, np.moveaxis(draws.values, 2, 0), strict=True))
    equity, rates = 2 * shocks["EQ"] + 0.02 * shocks["EQ"] ** 2, -0.1 * shocks["R2"] - 0.2 * shocks["R10"]
    return {"equity": equity, "rates": rates, "credit": -0.05 * shocks["HY"]}


def with_plugins(ws, *components, disable=()):
    return Workspace(ws.location, plugins=support.registry(*components, disable=disable))


def test_an_unchanged_set_is_recorded_once_and_keeps_its_review(ws):
    first = ws.sets.simulate(definition())
    support.approve(ws, "s", "sets")
    position = ws.position
    assert (ws.sets.simulate(definition()).status, ws.position) == ("approved", position)
    second = ws.sets.simulate(definition(seed=5))
    assert (second.number, second.in_force) == (2, 1)
    assert second.outcome.draws_digest != first.outcome.draws_digest
    assert ws.sets.diff("s", 1, 2) == [("seed", None, 5)]
    with pytest.raises(Refused, match="based on version 1"):
        ws.sets.simulate(definition(seed=6), base_version=1)


def test_submitting_needs_a_description(ws):
    ws.sets.simulate(definition(description=""))
    with pytest.raises(Refused, match="description"):
        ws.sets.submit("s")


def test_factors_in_no_block_are_listed_and_in_two_are_refused(ws):
    assert ws.sets.preview(definition()).outcome.unshocked == {"VOL": "in no block", "OIL": "in no block"}
    twice = [*definition()["blocks"], {"name": "curve", "select": "R*", "model": "brownian"}]
    with pytest.raises(BadInput, match="rates and curve hold R2, R10"):
        ws.sets.preview(definition(blocks=twice))


def test_a_new_factor_joins_the_next_version_and_never_an_old_one(ws, write, tmp_path):
    ws.sets.simulate(definition(), tmp_path / "before.csv")
    ws.market.import_factors(write("f.csv", support.FACTORS + "R5,5-year,rates,bp,percent,,USD,5Y\n"))
    ws.market.import_history(write("h.csv", support.levels()["R2"].rename("R5").to_csv()))
    assert "R5" in ws.sets.simulate(definition()).ids
    ws.sets.export("s", tmp_path / "after.csv", version=1)
    assert (tmp_path / "after.csv").read_bytes() == (tmp_path / "before.csv").read_bytes()


@pytest.mark.parametrize("name", ["draws.csv", "draws.parquet"])
def test_the_file_holds_the_draws_that_the_statistics_describe(ws, tmp_path, name):
    version = ws.sets.simulate(definition(), tmp_path / name)
    table = (pd.read_csv if name.endswith("csv") else pd.read_parquet)(tmp_path / name)
    assert list(table) == ["draw", "time", "EQ", "R2", "R10", "HY"]
    assert table[["draw", "time"]].head(3).to_numpy().tolist() == [[1, "5d"], [1, "10d"], [2, "5d"]]
    last = table[table["time"] == "10d"].iloc[:, 2:]
    np.testing.assert_allclose(ws.sets.draws("s").values[:, 1], last, atol=1e-12)
    expected = [last.mean(), last.std(ddof=0), last.min(), last.max()]
    np.testing.assert_allclose(version.table()[["mean", "sd", "min", "max"]].T, expected)
    assert version.statistics.covariance[1, 1] == pytest.approx(np.cov(last["EQ"], last["R2"], ddof=0)[0, 1])


def test_cancelling_leaves_no_event_and_no_file(ws, tmp_path):
    def progress(done, total):
        assert total == 8
        if done == 3:
            raise KeyboardInterrupt

    position = ws.position
    with pytest.raises(KeyboardInterrupt):
        ws.sets.simulate(definition(), tmp_path / "draws.csv", progress=progress)
    assert ws.position == position and not list(tmp_path.glob("*draws.csv"))


def test_risk_agrees_with_sorting_the_draws(ws):
    ws.sets.simulate(definition())
    told = []
    risk = ws.sets.risk("s", "main", by="desk", netting="desk", progress=lambda *now: told.append(now))
    assert told == sorted(told) and told[-1] == (16, 16)
    desks = pnl_of(ws.sets.draws("s"))
    total, figures = sum(desks.values()), risk.figures
    order = np.argsort(total[:, 1])
    assert figures.var == pytest.approx(-total[order[10], 1])
    assert figures.expected_shortfall == pytest.approx(-total[order[:10], 1].mean())
    parts = risk.contributions.set_index("key")
    assert parts["expected_shortfall"].to_dict() == pytest.approx(
        {desk: -pnl[order[:10], 1].mean() for desk, pnl in desks.items()}
    )
    assert parts["var"].sum() == pytest.approx(figures.var)
    owed = sum(np.maximum(pnl, 0) for pnl in desks.values())
    assert [one.expected_exposure for one in figures.profile] == pytest.approx(owed.mean(axis=0))
    assert [one.potential_exposure for one in figures.profile] == pytest.approx(np.sort(owed, axis=0)[989])
    assert figures.fan.quantiles[3] == pytest.approx([0, *np.sort(total, axis=0)[499]])
    assert sum(risk.histogram().shares) == pytest.approx(1)
    assert ws.sets.runs()[0].var == figures.var


def test_normal_risk_matches_its_closed_form(ws, write):
    ws.market.import_portfolio(write("linear.csv", LINEAR), "linear")
    today, volatility = support.levels()["EQ"].iloc[-1], {"R10": 1.0}
    model = {"kind": "brownian", "volatility": volatility | {"EQ": 0.1 * today}}
    blocks = [{"name": "all", "select": ["EQ", "R10"], "model": model}]
    copula = {"kind": "gaussian_copula", "correlation": 0.5}
    version = ws.sets.preview(
        definition(blocks=blocks, codependence=copula, draws=10**5, chunk=None, times="1Y")
    )
    risk, z = ws.sets.risk(version, "linear", value=3), stats.norm.ppf(0.99)
    figures, density, sd = risk.figures, stats.norm.pdf(z), np.sqrt(20**2 + 20**2 - 20 * 20)
    assert figures.var == pytest.approx(z * sd, abs=4 * figures.var_error)
    assert figures.var_error == pytest.approx(sd * np.sqrt(0.99 * 0.01 / 10**5) / density, rel=0.25)
    assert figures.expected_shortfall == pytest.approx(
        sd * density / 0.01, abs=4 * figures.expected_shortfall_error
    )
    assert risk.contributions["var"].tolist() == pytest.approx([z * sd / 2] * 2, rel=0.08)
    exposure = 3 * stats.norm.cdf(3 / sd) + sd * stats.norm.pdf(3 / sd)
    assert figures.profile[0].expected_exposure == pytest.approx(exposure, rel=0.02)


@pytest.mark.parametrize("group", [1, 4])
def test_standard_errors_are_the_spread_of_repeated_runs(group):
    runs = np.repeat(np.random.default_rng(0).normal(size=(300, 1000)), group, axis=1)
    found = []
    for losses in runs:
        one = Distribution(losses, np.full(len(losses), 1 / len(losses)))
        estimates = [one.quantile(0.95), one.between(0.95, 1) @ losses]
        found.append([*estimates, one.quantile_error(0.95, group), one.shortfall_error(0.95, group)])
    assert np.mean(found, axis=0)[2:] == pytest.approx(np.std(found, axis=0)[:2], rel=0.12)


def test_risk_goes_through_drivers_and_lists_what_is_unshocked(ws, write):
    ws.market.import_drivers(
        write("d.csv", "id,asset_class,unit,method,factor,beta\nACME,equity,%,beta,EQ,1.5\n")
    )
    ws.market.import_portfolio(write("p.csv", "position,factor,delta\na,ACME,2\nb,OIL,7\n"), "names")
    ws.sets.simulate(definition())
    risk = ws.sets.risk("s", "names", time="1W")
    np.testing.assert_allclose(risk.pnl.T, 3 * ws.sets.draws("s", ["EQ"]).values[..., 0])
    assert (risk.figures.time, risk.figures.unshocked) == ("5d", {"OIL": 7})


def test_a_book_prices_the_same_however_often_workers_pass_it_on(ws, write):
    ws.market.import_drivers(
        write("d.csv", "id,asset_class,unit,method,factor,beta\nACME,equity,%,beta,EQ,1.5\n")
    )
    ws.market.import_portfolio(write("p.csv", "position,factor,delta\na,ACME,2\n"), "names")
    book = Book(ws.market._context(None, "10d"), "names", None, pd.Index(["EQ"]))
    for _ in range(3):
        book = pickle.loads(pickle.dumps(book))
        assert book.totals(np.array([[10.0]]), "10d") == pytest.approx([30])


def test_the_tail_becomes_a_draft_that_loses_the_shortfall(ws, write):
    ws.market.import_portfolio(write("linear.csv", LINEAR), "linear")
    ws.sets.simulate(definition())
    risk = ws.sets.risk("s", "linear")
    for pick, loss in {"shortfall": risk.figures.expected_shortfall, "worst": -risk.pnl[1].min()}.items():
        draft = ws.scenarios.save(ws.sets.tail(risk, pick, pick))
        assert ws.pnl.preview(draft, "linear").total == pytest.approx(-loss)
        assert risk.version.record.digest in draft.scenario.narrative.sources


def test_a_tail_on_both_sides_warns_that_its_mean_hides_the_loss(ws, write):
    ws.market.import_portfolio(write("p.csv", "position,factor,delta,gamma\nstraddle,R10,0,-1\n"), "short")
    risk = ws.sets.risk(ws.sets.preview(definition()), "short", confidence=0.9)
    assert "hides much of the loss" in ws.sets.tail(risk, "t").narrative.sources


VIEWS = [
    {"mean": "EQ", "equals": "-1%"},
    {"volatility": "R10", "at_least": "8bp"},
    {"correlation": ["EQ", "HY"], "equals": -0.3},
    {"probability": "EQ", "below": "-3%", "time": "5d", "equals": "20%"},
]


def test_views_are_met_exactly_and_weigh_the_file_and_the_risk(ws, tmp_path):
    version = ws.sets.simulate(definition(views=VIEWS), tmp_path / "draws.parquet")
    table = pd.read_parquet(tmp_path / "draws.parquet")
    early, late = (table[table["time"] == time] for time in ("5d", "10d"))
    weights = late["weight"].to_numpy()
    covariance = np.cov(late[["EQ", "HY", "R10"]].T, aweights=weights, ddof=0)
    assert weights @ late["EQ"] == pytest.approx(-1)
    assert covariance[2, 2] == pytest.approx(64)
    assert covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]) == pytest.approx(-0.3)
    assert weights @ (early["EQ"] <= -3) == pytest.approx(0.2)
    assert version.pooling.effective_draws == pytest.approx(np.exp(stats.entropy(weights)))
    losses = -sum(pnl_of(ws.sets.draws("s")).values())[:, 1]
    expected = np.quantile(losses, 0.99, weights=weights, method="inverted_cdf")
    assert ws.sets.risk("s", "main").figures.var == pytest.approx(expected)


@pytest.mark.parametrize(
    ("views", "message"),
    [
        ([{"mean": "EQ", "equals": "-90%"}], "meet the view mean of EQ = -90%"),
        (
            [
                {"name": "up", "mean": "EQ", "at_least": "1%"},
                VIEWS[1],
                {"mean": "R2", "equals": "1bp"},
                VIEWS[0],
            ],
            "one:\n  up\n  mean of EQ = -1%$",
        ),
        ([{"mean": "EQ", "equals": -1}], "has no unit"),
        ([{"mean": "EQ", "equals": "5bp"}], "moves in %"),
        ([{"mean": "OIL", "equals": "5%"}], "no shocks for OIL"),
        ([{"mean": "EQ", "equals": "1%", "time": "1Y"}], "no time 1Y"),
    ],
)
def test_views_that_cannot_be_met_are_named(ws, views, message):
    with pytest.raises(BadInput, match=message):
        ws.sets.reweight(ws.sets.preview(definition()), views)


def test_each_level_of_description_adds_detail(ws):
    version = ws.sets.preview(definition(questions={"purpose": "Limits."}))
    plain, technical, full = (ws.sets.describe(version, level).text for level in (1, 2, 3))
    assert "multi-step historical set of 1,000 scenarios" in plain and "bootstrap" not in plain
    assert "bootstrap" in technical and "Limits." in technical and "daily_volatility" not in technical
    assert "daily_volatility" in full and "PCG64" in full


def test_replay_recomputes_sets_calibrations_and_runs(ws):
    blocks = [
        {
            "name": "rates",
            "select": {"unit": "bp"},
            "transform": {"kind": "pca", "components": 2},
            "model": "brownian",
        },
        {"name": "equity", "select": "EQ", "model": {"kind": "brownian", "volatility": 300}},
    ]
    ws.sets.simulate(definition(blocks=blocks, codependence="covariance", views=VIEWS[:1]))
    ws.sets.risk("s", "main", views=VIEWS[3:], netting="desk", value={"equity": 1, "rates": 2, "credit": 0})
    replayed = ws.audit.replay()
    assert (replayed.problems, replayed.recomputed) == ((), 5)


@pytest.mark.parametrize(("nudge", "same"), [(1e-13, True), (1e-3, False)])
def test_rounding_is_forgiven_but_other_draws_never_pass_for_the_recorded(ws, tmp_path, nudge, same):
    ws.sets.simulate(definition(codependence="covariance"))
    other = replace(PSEUDO_RANDOM, run=lambda *given: PSEUDO_RANDOM.run(*given) * (1 + nudge))
    with with_plugins(ws, other, disable=["shockbook-simulation:pseudo_random"]) as changed:
        assert (not changed.audit.replay().problems) == same
        if not same:
            with pytest.raises(Refused, match="no longer comes out"):
                changed.sets.export("s", tmp_path / "draws.csv")
            with pytest.raises(Refused, match="no longer comes out"):
                changed.sets.risk("s", "main")
            assert not (tmp_path / "draws.csv").exists()


def test_a_third_party_model_slots_in_and_nonsense_is_blamed_on_its_plugin(ws):
    def sign(params, sample, context):
        today = sample.table.to_numpy()[-1]
        return Marginal(sample.table.diff().to_numpy(), lambda moves: today + np.sign(moves).cumsum(axis=1))

    parts = (
        Process(name="coin", version="1", run=sign),
        Sampler(name="short", version="1", run=lambda *_: np.zeros(3)),
        Reweighter(name="idle", version="1", run=lambda _, views: np.full(1000, 0.001)),
    )
    with with_plugins(ws, *parts) as extended:
        coin = definition(
            blocks=[{"name": "vol", "select": "VOL", "model": "coin"}], codependence="covariance"
        )
        assert np.unique(extended.sets.draws(extended.sets.preview(coin)).values[:, 0].round(9)).tolist() == [
            -1,
            1,
        ]
        with pytest.raises(PluginError, match="sampler short of plugin test"):
            extended.sets.simulate(definition(sampler="short"))
        with pytest.raises(PluginError, match="do not meet mean of EQ"):
            extended.sets.simulate(definition(views=VIEWS[:1], reweighter="idle"))


@pytest.mark.slow
def test_both_of_reynolds_examples_run_at_full_size():
    from shockbook.market import Market

    market = Market.of(*set_support.paper_market())
    for example, modelled, shape in (
        (set_support.PAPER_VAR, 4210, (500, 1, 4210)),
        (set_support.PAPER_EXPOSURE, 732, (1000, 10, 4210)),
    ):
        plan, _ = set_support.planned(market, example)
        shapes = [plan.draw(chunk).shape for chunk in range(plan.chunks)]
        assert (plan.width, (sum(one[0] for one in shapes), *shapes[0][1:])) == (modelled, shape)
