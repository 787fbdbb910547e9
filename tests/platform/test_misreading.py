"""Ordinary layouts whose numbers would be wrong if they were taken at face value."""

import json

import pandas as pd
import pytest

from shockbook import BadInput, Refused, Workspace
from shockbook.extension.reader import Contents, Reader
from shockbook.model import Model
from tests import support


@pytest.fixture
def market(empty, write):
    empty.market.import_factors(write("factors.csv", support.FACTORS))
    return empty.market


@pytest.mark.parametrize(
    ("text", "option", "answer", "first"),
    [
        ("Datum\tEQ\n13.03.2024\t17.961\n14.03.2024\t17.942\n", "decimal", "comma", ("2024-03-13", 17961)),
        ('"Data","EQ"\n"14.03.2024","127.690"\n', "decimal", "comma", ("2024-03-14", 127690)),
        ("date,EQ\n2024-03-13,1.010\n2024-03-14,998\n", "decimal", "comma", ("2024-03-13", 1010)),
        ("date,EQ\n2024-03-13,110'165\n2024-03-14,110'085\n", "decimal", "point", ("2024-03-13", 110165)),
        ("date,EQ\n200102,1\n200103,2\n200106,3\n", "date_order", "ymd", ("2020-01-02", 1)),
        ("<DATE>;EQ\n240313;1\n240314;2\n", "date_order", "ymd", ("2024-03-13", 1)),
        ("date,EQ\n24-Mar-13,1\n24-Mar-14,2\n24-Mar-15,3\n", "date_order", "ymd", ("2024-03-13", 1)),
        ("date,EQ\n24-Mar-13,1\n24-Mar-14,2\n24-Mar-15,3\n", "date_order", "dmy", ("2013-03-24", 1)),
        ("date,HY (%)\n2024-03-13,0.25\n", "quoted", "percent", ("2024-03-13", 25)),
        ("date,HY (%)\n2024-03-13,0.0315\n", "quoted", "decimal", ("2024-03-13", 315)),
    ],
)
def test_history_that_can_be_read_two_ways_asks_for_the_option_that_settles_it(
    market, write, text, option, answer, first
):
    with pytest.raises(BadInput) as caught:
        market.import_history(write("levels.csv", text), dry_run=True)
    assert list(caught.value.fields) == [(option,)]
    report = market.import_history("levels.csv", options={option: answer}, dry_run=True)
    assert tuple(report.preview[0].values()) == first


@pytest.mark.parametrize(
    ("text", "factor", "first"),
    [
        ("date,10Y bps\n2024-03-13,419\n", "R10", ("2024-03-13", 4.19)),
        ("date,yield_bp\n2024-03-13,419\n", "R10", ("2024-03-13", 4.19)),
        ("date,OAS%\n2024-03-13,3.15\n", "HY", ("2024-03-13", 315)),
        ('date;"Spread, in %"\n2024-03-13;3,15\n', "HY", ("2024-03-13", 315)),
        ("date,Gilt GBP\n2024-03-13,4.19\n", "R10", ("2024-03-13", 4.19)),
        ("date,CDS BP\n2024-03-13,0.65\n", "R10", ("2024-03-13", 0.65)),
        ("date,x\n190203,1\n200203,2\n", "EQ", ("2003-02-19", 1)),
        ("date,JGB (%)\n2020-03-13,0.02\n", "R10", ("2020-03-13", 0.02)),
        ("date,x\n2024-03-13,1.085\n2024-03-14,1.090\n", "EQ", ("2024-03-13", 1.085)),
        ("date;x\n13.03.2024;11'790\n14.03.2024;11'120\n", "EQ", ("2024-03-13", 11790)),
        ("date,x\n200101,1\n200102,2\n200103,3\n", "EQ", ("2001-01-31", 1)),
        ("date,x\n01-Jan-20,1\n01-Feb-20,2\n01-Mar-20,3\n", "EQ", ("2020-01-01", 1)),
        ("date,x\n31-Dec-19,1\n31-Dec-20,2\n31-Dec-21,3\n", "EQ", ("2019-12-31", 1)),
    ],
)
def test_history_that_settles_itself_is_read_with_no_option(market, write, text, factor, first):
    report = market.import_history(write("levels.csv", text), factor=factor, dry_run=True)
    assert tuple(report.preview[0].values()) == first


def test_a_long_tables_column_of_units_is_applied_to_each_series(market, write):
    text = "date,factor,value,unit\n2024-03-13,R10,419,bp\n2024-03-13,HY,3.15,%\n2024-03-13,EQ,5165,index\n"
    report = market.import_history(write("long.csv", text), dry_run=True)
    assert report.preview[0] == {"date": "2024-03-13", "R10": 4.19, "HY": 315, "EQ": 5165}
    with pytest.raises(BadInput, match="R10 is given in bp"):
        market.import_history(write("long.csv", text + "2024-03-14,R10,4.2,%\n"))


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("\na,EQ,1\nb,EQ,2\nTotal EQ,EQ,3\nc,OIL,5\n", "row 4.*count twice"),
        ("\nDesk total,EQ,3\na,EQ,1\nb,OIL,2\n", "row 2.*count twice"),
        (",side\na,EQ,100,Long\nb,EQ,200,Short\n", "row 3.*with its sign"),
        ("\na,EQ,12.500\nb,OIL,250\n", "--decimal"),
    ],
)
def test_a_portfolio_whose_exposures_would_be_wrong_is_refused(market, write, rows, fault):
    with pytest.raises(BadInput, match=fault):
        market.import_portfolio(write("book.csv", f"position,factor,delta{rows}"), "book")


def test_a_company_named_total_and_a_signed_short_are_positions(market, write):
    text = "position,factor,delta,side\nBP,OIL,2,long\nTotal,OIL,3,long\nhedge,EQ,-1,short\n"
    report = market.import_portfolio(write("book.csv", text), "book")
    assert [row["delta"] for row in report.preview] == [2, 3, -1]


@pytest.mark.parametrize(
    "head", ["In USD millions\n\nposition,factor,delta", "position,factor,delta\n,,USD thousands"]
)
def test_a_scale_that_is_not_applied_is_reported(market, write, head):
    report = market.import_portfolio(write("book.csv", f"{head}\na,EQ,1.5\nb,OIL,2\n"), "book")
    assert report.preview[0]["delta"] == 1.5 and "not scaled" in report.notes[0]


def test_shocks_whose_signs_are_in_another_column_are_refused(market, write):
    with pytest.raises(BadInput, match=r"row 2.*with its sign"):
        market.import_scenario(write("s.csv", "factor,direction,shock\nEQ,Down,20%\nR10,Up,50bp\n"))


def test_the_log_keeps_a_bounded_account_of_an_import_and_no_folder(empty, market, write, tmp_path):
    days = pd.bdate_range("2015-01-01", periods=1000)
    text = "date,EQ\n" + "".join(f"{day:%Y-%m-%d},{100 + n}\n\n" for n, day in enumerate(days))
    market.import_history(write("spaced.csv", text + "Source: the exchange\n"))
    payload = empty.audit.event(empty.position).payload
    skipped = payload["report"]["skipped"]
    assert (len(skipped), payload["report"]["skipped_in_all"]) == (200, 1001)
    assert skipped[0]["text"] == "Source: the exchange"
    assert str(tmp_path) not in json.dumps(payload)


def test_a_scenario_and_its_new_factors_are_recorded_together_or_not_at_all(ws, write):
    def read(params, file, context):
        return Contents(
            factors=pd.DataFrame({"id": ["TIN"], "asset_class": "commodity", "unit": "%"}),
            shocks=pd.DataFrame({"factor": ["TIN", "EQ"], "shock": ["-9%", "-5%"]}),
        )

    reader = Reader(name="metals", version="1", params=Model, run=read, reads=("scenario",))
    given = {"source": write("tin.txt", "tin"), "format": "metals", "define": True}
    with Workspace(plugins=support.registry(reader)) as workspace:
        before = workspace.position
        with pytest.raises(Refused, match="analyst"):
            workspace.acting_as("quinn").market.import_scenario(**given)
        assert workspace.position == before
        version = workspace.market.import_scenario(**given).version
        assert (workspace.position, version.recipe.position) == (before + 2, before + 1)
        assert workspace.scenarios.save(version.scenario).number == 1
        assert workspace.audit.replay().problems == ()


def test_a_scenario_file_can_be_read_in_a_named_code_page(ws, cli, tmp_path):
    text = json.dumps(support.scenario(name="Обвал"), ensure_ascii=False)
    (tmp_path / "s.json").write_bytes(text.encode("cp1251"))
    assert "--encoding" in cli("scenario", "preview", "s.json", status=2).err
    assert "not an encoding" in cli("scenario", "preview", "s.json", "--encoding", "x", status=2).err
    for verb in ("preview", "save"):
        assert cli("scenario", verb, "s.json", "--encoding", "cp1251", "--json").json["name"] == "Обвал"


def test_a_guessed_unit_does_not_hide_that_the_numbers_may_be_returns(market):
    moves = pd.DataFrame({"Rate factor": [0.5, -0.4] * 20}, pd.bdate_range("2020-01-06", periods=40))
    with pytest.raises(BadInput, match=r"--values: percent.*changes"):
        market.import_history(moves, dry_run=True)
