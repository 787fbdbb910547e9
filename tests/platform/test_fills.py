"""Coverage says how much of a book a total leaves out, and fills close the holes that have evidence."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shockbook import BadInput, Scenario
from shockbook.components.context import Context
from shockbook.inputs.pinned import open_context
from shockbook.market import Market, Portfolio
from shockbook.model import parse
from shockbook.risk.reference import crisis_moves, reference_covariance
from shockbook.scenarios.fills.settings import FillRules, Proxies
from shockbook.scenarios.pipeline import build
from shockbook.scenarios.pnl.pricing import price_many, price_version
from tests.fill_errors import errors
from tests.support import approve, scenario

FACTORS = pd.DataFrame(
    [
        ("INDEX", "equity", "%", "", "", ""),
        ("SECTOR", "equity", "%", "", "", ""),
        ("PRIVATE", "equity", "%", "", "", ""),
        ("G_2Y", "rates", "bp", "percent", "safe_rate", "2Y"),
        ("G_5Y", "rates", "bp", "percent", "safe_rate", "5Y"),
        ("G_10Y", "rates", "bp", "percent", "safe_rate", "10Y"),
        ("CRUDE", "commodity", "%", "", "", ""),
    ],
    columns=["id", "asset_class", "unit", "quoted", "role", "tenor"],
).assign(currency="CHF")
DRIVERS = pd.DataFrame(
    [("BANK", "SECTOR", 2.0), ("MIXED", "INDEX", 1.0), ("MIXED", "PRIVATE", 3.0), ("FUEL", "CRUDE", 1.0)],
    columns=["id", "factor", "beta"],
).assign(asset_class="equity", unit="%", method="beta")
# SECTOR's log changes are exactly 1.5 times the index's.
WALK = np.random.default_rng(3).normal(0, 0.01, 400).cumsum()
HISTORY = pd.DataFrame(
    {"INDEX": np.exp(WALK), "SECTOR": np.exp(1.5 * WALK)}, pd.bdate_range("2020-01-01", periods=400)
)


def priced(shocks, held, *, fill=False, rules=(), history=None, factors=FACTORS, drivers=DRIVERS, **keys):
    rows = pd.DataFrame({"position": list(held), "factor": list(held), "delta": map(float, held.values())})
    book = Portfolio("book", rows.assign(gamma=0.0, factor_2=""))
    market = Market.of(factors, history, drivers, [book], rules)
    definition = parse(Scenario, scenario(shocks=shocks) | keys)
    version = build(definition, Context(market, horizon="1M"))
    return price_version(version, "book", None, Context(market), fill=fill)


def source(pnl, id):
    shocks = pnl.as_priced.shocks
    return shocks.sources[shocks.ids.get_loc(id)]


def test_a_hole_is_sized_by_its_standard_move_and_a_class_left_alone_is_none():
    # 15% on 1 and on 3, and 75bp on 0.2: of 75 in all, 45 has no shock. The rates are left alone.
    pnl = priced({"INDEX": "-10%"}, {"INDEX": 1, "SECTOR": -3, "G_5Y": 0.2})
    assert (pnl.coverage, pnl.complete) == (pytest.approx(0.4), False)
    assert [one.id for one in pnl.coverage_detail.holes] == ["SECTOR"] and "G_5Y" in pnl.unshocked
    assert "INCOMPLETE, 40% covered" in repr(pnl) and "--fill" in str(pnl) and pnl.answer.tone == "warning"
    assert priced({"G_5Y": "+10bp"}, {"INDEX": 1, "BANK": 1, "G_5Y": 1}).coverage == 1


@pytest.mark.parametrize(
    "keys",
    [{"unchanged": "SECTOR"}, {"unchanged": "BANK"}, {"waivers": [{"target": "SECTOR", "reason": "Hedged"}]}],
)
def test_what_is_unchanged_or_waived_is_no_hole_and_is_never_filled(keys):
    pnl = priced({"INDEX": "-10%"}, {"INDEX": 1, "BANK": 1}, fill=True, history=HISTORY, **keys)
    assert (pnl.coverage, pnl.total, list(pnl.unshocked)) == (1, -10, ["BANK"])


def test_unchanged_must_name_something():
    with pytest.raises(BadInput, match="SECTR"):
        priced({"INDEX": "-10%"}, {"INDEX": 1}, unchanged="SECTR")


def test_a_driver_with_part_of_its_shock_is_in_a_hole_by_the_rest_and_unmapped_rows_count_gross():
    assert priced({"INDEX": "-10%"}, {"MIXED": 1}).coverage == pytest.approx(1 / 4)
    assert priced({"INDEX": "-10%"}, {"INDEX": 3, "UNMAPPED": -1}, fill=True).coverage == pytest.approx(3 / 4)


def test_a_curve_is_filled_between_its_tenors_and_never_beyond_them():
    pnl = priced({"G_2Y": "+20bp", "G_10Y": "+100bp"}, {"G_5Y": -1}, fill=True)
    assert (pnl.total, pnl.filled, pnl.unseen, source(pnl, "G_5Y")) == (-50, -50, -50, "fill: curve")
    beyond = priced({"G_2Y": "+20bp", "G_5Y": "+100bp"}, {"G_10Y": -1}, fill=True)
    assert (beyond.total, beyond.coverage) == (0, 0) and "proxy" in beyond.coverage_detail.fix


def test_a_conditional_mean_is_in_logs_and_drivers_follow_it():
    pnl = priced({"INDEX": "-19%"}, {"BANK": 1}, fill=True, history=HISTORY)
    assert pnl.total == pytest.approx(2 * 100 * (0.81**1.5 - 1))
    assert (source(pnl, "SECTOR"), source(pnl, "BANK")) == ("fill: conditional", "fill: beta")
    assert pnl.by("root") == pytest.approx({"SECTOR": pnl.total})


def test_history_of_another_asset_class_alone_is_no_evidence():
    history = HISTORY.rename(columns={"INDEX": "CRUDE"})
    assert priced({"INDEX": "-19%", "CRUDE": "+1%"}, {"SECTOR": 1}, fill=True, history=history).coverage == 0


def test_a_proxy_comes_before_the_curve_and_may_follow_another_fill():
    proxies = [{"factor": "G_5Y", "follows": "G_2Y", "beta": 2}, {"factor": "PRIVATE", "follows": "SECTOR"}]
    rules, shocks = [Proxies(proxies=proxies)], {"G_2Y": "+20bp", "G_10Y": "+100bp", "INDEX": "-19%"}
    pnl = priced(shocks, {"G_5Y": 1, "PRIVATE": 1}, fill=True, rules=rules, history=HISTORY)
    assert pnl.by("position") == pytest.approx({"G_5Y": 40, "PRIVATE": -27.1})
    with pytest.raises(ValueError, match="circle"):
        Proxies(proxies=[*proxies, {"factor": "SECTOR", "follows": "PRIVATE"}])


STANDARD = pd.DataFrame(
    {"id": ["SPX", "XLF", "USDJPY", "JPYUSD"], "asset_class": ["equity"] * 2 + ["fx"] * 2, "unit": "%"}
)


def test_with_no_history_a_crisis_takes_its_reference_figures_and_says_so():
    replay = {"generator": "historical", "params": {"crisis": "covid"}, "fill": True}
    keys = {"factors": STANDARD, "drivers": None} | replay
    rows = pd.DataFrame(
        {"position": ["a", "b"], "factor": ["SPX", "JPYUSD"], "delta": 1.0, "gamma": 0.0, "factor_2": ""}
    )
    market = Market.of(keys.pop("factors"), None, keys.pop("drivers"), [Portfolio("book", rows)])
    version = build(parse(Scenario, scenario() | keys), Context(market))
    pnl, moves = (
        price_version(version, "book", None, Context(market)),
        crisis_moves(date(2020, 2, 20), date(2020, 3, 23)),
    )
    # The S&P 500 closed at 3,373.23 and then at 2,237.40.
    assert pnl.by()["a"] == pytest.approx(100 * (2237.40 / 3373.23 - 1), abs=0.06)
    assert pnl.by()["b"] == pytest.approx(100 / (1 + moves["USDJPY"] / 100) - 100)
    assert (pnl.filled, pnl.unseen) == (pnl.total, 0) and "reference figures" in pnl.headline()
    doubled = build(parse(Scenario, scenario() | keys | {"sizing": {"multiple": 2}}), Context(market))
    assert doubled.shocks["SPX"] == pytest.approx(2 * pnl.by()["a"])


def test_the_reference_covariance_gives_the_textbook_mean_unless_the_firm_forbids_it():
    ids, matrix = reference_covariance()
    index, banks = ids.index("SPX"), ids.index("XLF")
    asked = {
        "shocks": {"SPX": "-20%"},
        "held": {"XLF": 1},
        "fill": True,
        "factors": STANDARD,
        "drivers": None,
    }
    assert priced(**asked).total == pytest.approx(
        100 * (0.8 ** (matrix[index, banks] / matrix[index, index]) - 1)
    )
    assert priced(**asked, rules=[FillRules(use_reference=False)]).coverage == 0


IDS = [*FACTORS["id"], "BANK", "MIXED", "FUEL"]
UNITS = dict(zip(FACTORS["id"], FACTORS["unit"], strict=True))
SIZES = st.integers(-30, 30).filter(bool)


@settings(max_examples=25)
@given(
    st.dictionaries(st.sampled_from(list(UNITS)), SIZES, min_size=1),
    st.dictionaries(st.sampled_from(IDS), SIZES, min_size=1),
)
def test_fills_change_no_given_shock_and_the_parts_add_up(sizes, held):
    shocks = {id: f"{size}{UNITS[id]}" for id, size in sizes.items()}
    plain, whole = (priced(shocks, held, fill=fill, history=HISTORY) for fill in (False, True))
    given_ids = [id for id in plain.version.shocks.ids if "partial" not in source(plain, id)]
    assert all(whole.as_priced.shocks[id] == plain.version.shocks[id] for id in given_ids)
    # A hole, by brute force: some factor behind an exposure is idle, while its asset class moves.
    classes = dict(zip(FACTORS["id"], FACTORS["asset_class"], strict=True))
    behind = {
        factor for id in held for factor in ([id] if id in UNITS else DRIVERS["factor"][DRIVERS["id"] == id])
    }
    for pnl in (plain, whole):
        holes = [
            id for id in behind if id not in pnl.as_priced.shocks and classes[id] in map(classes.get, sizes)
        ]
        assert (pnl.coverage == 1) == (not holes) == (not pnl.coverage_detail.holes)
        for column in ("position", "root", "origin", "part"):
            assert sum(pnl.by(column).values()) == pytest.approx(pnl.total, abs=1e-9)
    assert whole.coverage >= plain.coverage and whole.total - whole.filled == pytest.approx(plain.total)


def set_limit(ws, **keys):
    return ws.settings.change("loss_limits", {"limits": [{"portfolio": "main", "loss": 1000} | keys]})


def test_a_limit_cannot_pass_on_an_incomplete_total_but_can_fail_or_pass_on_a_whole_part(ws, cli):
    ws.scenarios.save(scenario(shocks={"EQ": "-10%", "R2": "-50bp"}))
    for keys, status in (
        ({}, "unchecked"),
        ({"loss": 1}, "breached"),
        ({"where": {"desk": "equity"}}, "within"),
    ):
        set_limit(ws, **keys)
        assert [use.status for use in ws.pnl.preview("sell-off", "main").limits] == [status]
    set_limit(ws)
    command = ("pnl", "sell-off", "--portfolio", "main", "--fail-on-breach", "--json")
    assert not cli(*command, status=1).json["complete"]
    assert cli(*command, "--fill").json["limits"][0]["status"] == "within"
    assert "INCOMPLETE" in cli("matrix").out and "INCOMPLETE" not in cli("matrix", "--fill").out


@pytest.mark.parametrize("keys", [{"scenarios": ["selloff"]}, {"portfolio": "mian"}, {"scenarios": ["old"]}])
def test_a_limit_that_names_what_is_not_there_is_unchecked_and_warned_of(ws, cli, keys):
    ws.scenarios.save(scenario())
    ws.scenarios.save(scenario("old"))
    approve(ws, "old")
    ws.scenarios.retire("old", "Out of date")
    assert "unchecked" in set_limit(ws, **keys).warnings[0]
    found = cli("pnl", "sell-off", "--portfolio", "main", "--fail-on-breach", "--json", status=1).json
    assert [use["status"] for use in found["limits"]] == ["unchecked"]


def test_fills_are_explained_recorded_and_replayed_whatever_the_proxy_becomes(ws, cli):
    ws.scenarios.save(scenario(shocks={"R2": "+100bp"}))
    cli("proxy", "add", "R10", "R2", "--beta", "0.5", "-m", "Half as far")
    pnl = ws.pnl.run("sell-off", "main", fill=True)
    assert (pnl.total, pnl.unseen) == pytest.approx((-0.1 * 100 - 0.2 * 50, -0.2 * 50))
    assert "reviewers did not see" in pnl.headline() and "R10" not in ws.scenarios.get("sell-off").shocks
    assert "0.5 x R2 +100bp" in cli("explain", "sell-off", "R10", "--fill").out
    built = ws.scenarios.save(scenario("filled", {"R2": "+100bp"}, fill=True))
    again = ws.pnl.run(built, "main")
    assert (again.total, again.filled, again.unseen) == pytest.approx((pnl.total, -10, 0))
    assert "proxy" in cli("explain", "filled", "R10").out
    cli("proxy", "remove", "R10")
    replayed = ws.audit.replay()
    assert replayed.ok and replayed.recomputed >= 4


def test_history_imported_since_wins_over_every_other_rule(ws):
    dates = ws.market.levels("EQ").index
    window = {"start": str(dates[10].date()), "end": str(dates[30].date())}
    ws.scenarios.save(scenario() | {"generator": "historical", "params": window})
    ws.market.import_history(pd.DataFrame({"LATE": [50.0, 40.0]}, dates[[10, 30]]), define=True)
    ws.market.import_portfolio(pd.DataFrame({"position": ["a"], "factor": "LATE", "delta": 1}), "late")
    assert ws.pnl.preview("sell-off", "late").coverage == 0
    assert ws.pnl.preview("sell-off", "late", fill=True).total == pytest.approx(-20)


def test_money_has_its_currency_scale_percent_and_benchmark(ws, cli):
    book = pd.DataFrame({"position": ["US1"], "name": "Acme Inc", "factor": "EQ", "delta": 249.0})
    ws.market.import_portfolio(book.assign(delta=0.5), "index", nav=100)
    ws.market.import_portfolio(book, "fund", currency="usd", nav=31_125, scale=1e6, benchmark="index")
    ws.scenarios.save(scenario(shocks={"EQ": "-10%"}))
    shown = cli("pnl", "sell-off", "--portfolio", "fund").out
    assert all(text in shown for text in ("-$2.49bn (-8.0%)", "Acme Inc", "Against it: -3.0%"))
    found = cli("pnl", "sell-off", "--portfolio", "fund", "--json").json
    assert [found[key] for key in ("total", "percent", "currency", "active")] == [-2490, -8, "USD", -3]
    assert ws.market.import_portfolio(book, "fund", nav=24_900).recorded
    assert ws.pnl.preview("sell-off", "fund").answer.text == "-$2.49bn (-10.0%)"


@pytest.mark.realdata
def test_a_template_reaches_the_whole_of_a_real_book(real):
    draft = real.library.use_template("liquidity-crisis", "dry")
    bare = real.scenarios.preview({**draft.scenario.to_json(), "fill": False})
    plain, whole = (real.pnl.preview(one, "main") for one in (bare, draft))
    assert not plain.complete and whole.complete and whole.total == pytest.approx(-55, abs=8)


@pytest.mark.realdata
def test_a_hidden_factor_is_filled_nearer_to_its_true_move_than_zero_is():
    found = errors(["covid"]).groupby("evidence")[["filled", "zero"]].mean()
    assert len(found) == 2 and (found["filled"] < 0.6 * found["zero"]).all()


def test_weights_that_replace_money_are_not_shown_as_money(ws, write):
    book = pd.DataFrame({"position": ["a"], "factor": "EQ", "delta": 1.0})
    ws.market.import_portfolio(book, "fund", currency="USD", scale=1e6)
    weights = write(
        "weights.csv", "Ticker,Name,Sector,Weight (%)\nAAA,Alpha,Energy,60\nBBB,Beta,Utilities,40\n"
    )
    ws.market.import_portfolio(weights, "fund", define=True)
    assert ws.market.snapshot().portfolio("fund").facts.money(-12.5) == "-12.50"


def test_the_evidence_page_heads_with_the_state_of_limits_and_fills_as_the_last_run_did(ws, tmp_path):
    ws.scenarios.save(scenario(shocks={"R2": "+100bp"}))
    ws.settings.set_proxy("R10", "R2")
    assert set_limit(ws, loss="0.02k").values["limits"][0]["loss"] == 20

    def head(**params):
        return (
            ws.scenarios.export("sell-off", tmp_path / "e.html", params=params)
            .path.read_text()
            .partition("<section>")[0]
        )

    assert "a limit is unchecked" in head() and "over a limit" in head(fill=True)
    ws.pnl.run("sell-off", "main", fill=True)
    assert "over a limit" in head() and "INCOMPLETE" not in head()


def test_a_factor_cannot_be_named_a_series_of_another_tenor(ws):
    with pytest.raises(BadInput, match="UST_10Y has the tenor 10Y, and R2 has 2Y"):
        ws.market.edit_factor("R2", {"standard": "UST_10Y"})


def test_a_file_that_states_an_older_date_still_replaces_the_portfolio(ws, write):
    def fund(day, value):
        header = "Ticker,Name,Sector,Asset Class,Market Value"
        rows = f'Fund Holdings as of,"{day}"\n\n{header}\nA,Alpha,Energy,Equity,{value}\n'
        return ws.market.import_portfolio(write("fund.csv", rows), "fund", define=True)

    fund("Apr 06, 2023", 200)
    assert "takes the place" in " ".join(fund("Mar 06, 2023", 100).notes)
    assert ws.market.snapshot().portfolio("fund").facts.nav == 100 and not fund("Mar 06, 2023", 100).recorded


def test_many_versions_on_one_book_each_get_what_they_get_alone(ws):
    ws.settings.set_proxy("R10", "R2")
    given = ({"R2": "+100bp"}, {"EQ": "-10%"}, {"EQ": "+5%", "R10": "-20bp", "HY": "+50bp"})
    versions = [ws.scenarios.save(scenario(f"s{at}", shocks)) for at, shocks in enumerate(given)]
    together = price_many(versions, "main", open_context(ws._session), fill=True)
    for version, found in zip(versions, together, strict=True):
        alone = ws.pnl.preview(version, "main", fill=True)
        assert (found.answer, found.by(), found.notes) == (alone.answer, alone.by(), alone.notes)
