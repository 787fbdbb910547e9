from datetime import date

import pandas as pd
import pytest
import xlsxwriter

from shockbook.errors import BadInput
from tests import support

POSITIONS = """\
Position,Desk,Instrument,Currency,Quantity,Underlying,Option Type,Strike,Maturity,Volatility Factor,Notional,\
Coupon
stocks,equity,Equity,usd,0.1,EQ,,,,,,
puts,equity,option,USD,-0.2,EQ,Put,1500,6M,VOL,,
note,rates,bond,USD,,,,,2027-05-15,,300,2.5%
"""
STOCK = {"instrument": "equity", "quantity": 1, "underlying": "EQ"}
BOND = {"instrument": "bond", "notional": 100, "coupon": "4%", "maturity": "5Y"}
SWAP = BOND | {"instrument": "swap", "side": "pay_fixed"}
CALL = STOCK | {"instrument": "option", "option_type": "call", "strike": 1, "maturity": "1M"}


@pytest.fixture
def book(ws, write):
    ws.market.import_portfolio(write("positions.csv", POSITIONS), "book")
    return ws


def test_positions_are_priced_by_full_grouped_and_replayed(book, cli):
    book.scenarios.save(support.scenario(shocks={"EQ": "-10%", "R2": "-30bp", "R10": "-40bp"}))
    result = cli("pnl", "sell-off", "--portfolio", "book", "--by", "desk", "--json").json
    assert (result["engine"], result["unshocked"]) == ("full", ["VOL"])
    assert [row["key"] for row in result["rows"]] == ["equity", "rates"]
    rows = book.pnl.run("sell-off", "book").by("position")
    assert rows["stocks"] == pytest.approx(-0.01 * support.levels()["EQ"].iloc[-1])
    assert rows["puts"] < 0 < rows["note"]
    assert book.audit.replay().ok


def test_levels_are_those_of_the_versions_date(book):
    book.scenarios.save(support.scenario(as_of="2015-06-14"))
    result = book.pnl.run("sell-off", "book")
    assert result.by("position")["stocks"] == pytest.approx(-0.01 * support.levels()["EQ"]["2015-06-12"])
    assert any("EQ (2015-06-12)" in note for note in result.notes)


def test_nagpal_finds_the_same_periods_for_positions_as_for_their_exact_sensitivities(ws, write):
    ws.market.import_portfolio(
        write("a.csv", "position,instrument,currency,quantity,underlying,price\ns,equity,USD,4,EQ,50"), "held"
    )
    ws.market.import_portfolio(write("b.csv", "position,factor,delta\ns,EQ,2"), "deltas")
    held, deltas = (ws.scenarios.preview(nagpal(name)).details for name in ("held", "deltas"))
    assert held["loss"] == pytest.approx(deltas["loss"])
    assert [one["start"] for one in held["periods"]] == [one["start"] for one in deltas["periods"]]


def nagpal(portfolio):
    params = {"portfolio": portfolio, "threshold": 12, "years": 10, "max_days": 30}
    return support.scenario("nagpal", generator="nagpal", params=params)


def test_nagpals_worst_period_loses_what_its_replay_loses_on_options_and_bonds(book):
    worst = book.scenarios.save(nagpal("book")).details["periods"][0]
    window = {"start": worst["start"], "end": worst["end"]}
    replayed = book.scenarios.preview(support.scenario(generator="historical", params=window))
    assert book.pnl.preview(replayed, "book").total == pytest.approx(-worst["loss"])
    assert book.audit.replay().ok


def test_reverse_stress_reaches_its_loss_under_full_revaluation(book):
    params = {"portfolio": "book", "loss": 40}
    version = book.scenarios.preview(support.scenario(generator="reverse", params=params))
    assert book.pnl.preview(version, "book").total == pytest.approx(-40, rel=1e-5)


@pytest.mark.parametrize(
    ("row", "column", "message"),
    [
        (STOCK | {"instrument": "swaption"}, "instrument", "should be one of equity"),
        (STOCK | {"position": "first"}, "position", "on two rows"),
        (STOCK | {"quantity": ""}, "quantity", "each equity needs quantity, underlying"),
        (STOCK | {"strike": 5}, "strike", "would be ignored"),
        (STOCK | {"underlying": "EQQ"}, "underlying", "no factor or driver EQQ. Did you mean EQ"),
        (STOCK | {"underlying": "R10"}, "underlying", "moves in % or pt"),
        (STOCK | {"price": 0}, "price", "above zero"),
        (STOCK | {"currency": "dollars"}, "currency", "not a currency code"),
        (STOCK | {"currency": "GBp"}, "currency", "pence"),
        (STOCK | {"currency": "EUR"}, "currency", "Add a column reporting_currency"),
        (STOCK | {"currency": "EUR", "reporting_currency": "USD"}, "currency", "level is not in 'EUR'"),
        (BOND | {"coupon": 4}, "coupon", "with its unit"),
        (BOND | {"maturity": "03/04/2030"}, "maturity", "may be 2030-0.* or 2030-0"),
        (BOND | {"maturity": "2250-12-31"}, "maturity", "too far away"),
        (BOND | {"maturity": "9999M"}, "maturity", "too far away"),
        (BOND | {"start": "2030-01-02", "maturity": "2030-01-01"}, "start", "before the maturity"),
        (BOND | {"frequency": 5}, "frequency", "payments in a year"),
        (BOND | {"day_count": "30E/360"}, "day_count", "should be one of 30/360"),
        (BOND | {"price": 99, "spread": "1%"}, "spread", "Give one of the two"),
        (SWAP | {"notional": -100}, "notional", "`side` gives the direction"),
        (SWAP | {"side": "buy protection"}, "side", "pay_fixed or receive_fixed"),
        (CALL, "volatility", "needs a volatility"),
    ],
)
def test_a_bad_cell_is_refused_with_its_row_and_column(row, column, message, ws, tmp_path):
    rows = [{"position": "first", "currency": "USD"} | STOCK, {"position": "second", "currency": "USD"} | row]
    pd.DataFrame(rows).to_csv(tmp_path / "bad.csv", index=False)
    with pytest.raises(BadInput, match=f"row 3, column {column}: .*{message}"):
        ws.market.import_portfolio(tmp_path / "bad.csv", "bad")
    assert ws.market.snapshot().portfolio_names() == ["main"]


def test_an_unknown_underlying_can_be_kept_as_an_exposure_with_no_shock(ws, write):
    text = "position,instrument,currency,quantity,underlying,price\ns,equity,USD,4,ACME,50"
    ws.market.import_portfolio(write("a.csv", text), "held", keep_unknown=True)
    result = ws.pnl.preview(ws.scenarios.preview(support.scenario()), "held")
    assert (result.total, result.unshocked) == (0, {"ACME": pytest.approx(2)})


def test_a_workbooks_dates_and_percentages_are_read_beside_tenors(ws, tmp_path):
    header = ["position", "instrument", "currency", "notional", "coupon", "maturity"]
    with xlsxwriter.Workbook(tmp_path / "book.xlsx", {"default_date_format": "dd/mm/yy"}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, header)
        sheet.write_row(1, 0, ["a", "bond", "USD", 100, None, date(2030, 4, 3)])
        sheet.write(1, 4, 0.0425, workbook.add_format({"num_format": "0.00%"}))
        sheet.write_row(2, 0, ["b", "bond", "USD", 100, "150bp", "18m"])
    ws.market.import_portfolio(tmp_path / "book.xlsx", "book")
    table = ws.market.snapshot().portfolio("book").table
    assert table[["coupon", "maturity"]].to_numpy().tolist() == [[0.0425, "2030-04-03"], [0.015, "18M"]]
