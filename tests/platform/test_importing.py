import numpy as np
import pandas as pd
import pytest

from shockbook import BadInput, PluginError, Workspace
from shockbook.extension.reader import Contents, Reader
from shockbook.inputs.report import Unconfirmed
from shockbook.model import Model
from tests import support

BARS = """\
Date,Open,High,Low,Close,Adj Close,Volume
2020-01-02,1,4,0.5,2.5,2.25,900
2020-01-03,2,5,1,3.5,3.25,800
"""


@pytest.fixture
def market(empty, write):
    empty.market.import_factors(write("factors.csv", support.FACTORS))
    return empty.market


def daily(**series):
    count = len(next(iter(series.values())))
    return pd.DataFrame(series, pd.bdate_range("2020-01-06", periods=count))


def asks_for(option, call, *arguments, **options):
    with pytest.raises(BadInput) as caught:
        call(*arguments, **options)
    assert list(caught.value.fields) == [option if isinstance(option, tuple) else (option,)], caught.value
    return str(caught.value)


def test_of_a_bar_the_close_is_taken_and_said(market, write):
    report = market.import_history(write("bars.csv", BARS), factor="EQ")
    assert market.levels("EQ").tolist() == [2.5, 3.5]
    assert "Took the close" in report.notes[0]
    assert set(report.left_out) == {"Open", "High", "Low", "Adj Close", "Volume"}
    market.import_history("bars.csv", factor="OIL", column="adj close")
    assert market.levels("OIL").tolist() == [2.25, 3.25]


def test_a_bar_column_is_not_taken_for_a_factor_of_its_name(market, write):
    market.import_factors(pd.DataFrame({"id": ["LOW"], "asset_class": "equity", "unit": "%"}))
    asks_for("factor", market.import_history, write("bars.csv", BARS))
    market.import_history(write("wide.csv", "date,EQ,LOW\n2020-01-02,1,2\n"))
    assert market.levels("LOW").tolist() == [2]


@pytest.mark.parametrize(
    "text",
    [
        "Price,Close,Close,Open,Open\nTicker,EQ,OIL,EQ,OIL\nDate,,,,\n2020-01-02,1,2,8,9\n",
        "date,EQ.Open,EQ.Close,OIL.Open,OIL.Close\n2020-01-02,8,1,9,2\n",
        "date,ticker,open,close\n2020-01-02,EQ,8,1\n2020-01-02,oil,9,2\n",
        "Date,Equity index,Crude oil,Comment\n2020-01-02,1,2,checked\n",
    ],
)
def test_several_series_are_found_in_each_layout(market, write, text):
    assert market.import_history(write("h.csv", text)).preview == ({"date": "2020-01-02", "EQ": 1, "OIL": 2},)


def test_several_value_columns_need_the_column_option(market, write):
    assert "Bid, Ask" in asks_for(
        "column", market.import_history, write("h.csv", "date,Bid,Ask\n2020-01-02,1,2\n"), factor="EQ"
    )


def test_conflicting_dates_need_the_duplicates_option(market, write):
    path = write("h.csv", "date,EQ\n2020-01-02,1\n2020-01-03,5\n2020-01-03,5\n2020-01-02,2\n")
    assert "rows 2 and 5" in asks_for("duplicates", market.import_history, path)
    for keep, level in (("first", 1), ("last", 2)):
        market.import_history(path, options={"duplicates": keep})
        assert market.levels("EQ").tolist() == [level, 5]


def test_a_percent_sign_follows_the_factors_quote(market, write):
    market.import_history(write("h.csv", "date,R2,HY,VOL\n2020-01-02,4.35%,4.35%,20%\n"))
    assert [market.levels(id).item() for id in ("R2", "HY", "VOL")] == [4.35, 435, 20]


def test_later_data_extends_and_revisions_are_reported(market, empty):
    market.import_history(daily(EQ=[10.0, 11, 12]))
    position = empty.position
    assert not market.import_history(daily(EQ=[10.0, 11, 12])).changes
    dry = market.import_history(daily(EQ=[np.nan, 11.5, 12, 13]), dry_run=True)
    assert empty.position == position
    report = market.import_history(daily(EQ=[np.nan, 11.5, 12, 13]))
    assert report == dry.model_copy(update={"recorded": True})
    assert [(str(one.date), one.was, one.now) for one in report.revisions] == [("2020-01-07", 11, 11.5)]
    assert (report.series[0].new, report.series[0].revised) == (1, 1)
    assert market.levels("EQ").tolist() == [10, 11.5, 12, 13]


def test_returns_are_never_taken_for_levels(market):
    asks_for("values", market.import_history, daily(EQ=[1.0, -2, 0.5, -0.1]))


@pytest.mark.parametrize(
    ("kind", "moves"),
    [("percent", [10, -50]), ("fraction", [0.1, -0.5]), ("log", np.log([1.1, 0.5])), (None, ["10%", "-50%"])],
)
def test_returns_compound_into_an_index(market, kind, moves):
    market.import_history(daily(EQ=moves), options={"values": kind})
    assert market.levels("EQ").tolist() == pytest.approx([100, 110, 55])
    assert str(market.levels("EQ").index[0].date()) == "2020-01-03"


def test_later_returns_continue_the_stored_levels_with_no_false_revision(market):
    returns, options = daily(EQ=[0.37, -1.21, 2.03, 0.11, -0.57]), {"values": "percent"}
    market.import_history(returns[:4], options=options)
    (series,) = market.import_history(returns[2:], options=options).series
    assert (series.new, series.revised) == (1, 0)
    assert market.levels("EQ").iloc[-1] == pytest.approx(100 * np.prod(1 + returns["EQ"] / 100))
    with pytest.raises(BadInput, match="need a level to start from"):
        market.import_history(returns.shift(40, freq="B"), options=options)


def test_unknown_series_get_definitions_to_confirm_and_are_recorded_together(empty, write):
    path = write("h.csv", "date,Gilt 10 Yr,S&P 500,CDS spread\n2020-01-02,0.82,3257.85,145\n")
    with pytest.raises(Unconfirmed) as caught:
        empty.market.import_history(path)
    proposed = {one.id: one.definition for one in caught.value.report.proposed}
    assert [(id, one["unit"], one.get("quoted")) for id, one in proposed.items()] == [
        ("GILT_10_YR", "bp", "percent"),
        ("SP_500", "%", None),
        ("CDS_SPREAD", "bp", "bp"),
    ]
    position = empty.position
    with pytest.raises(BadInput, match="is not a unit"):
        empty.market.import_history(path, define={"SP_500": {"unit": "furlongs"}})
    asks_for("define", empty.market.import_history, path, define={"SP500": {"role": "equity"}})
    assert empty.position == position
    empty.market.import_history(path, define={"*": {"currency": "GBP"}, "SP_500": {"currency": "USD"}})
    assert empty.market.factors()["currency"].tolist() == ["GBP", "USD", "GBP"]
    assert empty.position == position + 2
    assert not empty.market.import_history(path).changes
    assert empty.audit.replay().ok


def test_definitions_are_not_recorded_if_their_history_is_refused(empty, monkeypatch):
    from shockbook.inputs.events import HistoryImported

    def refuse(*_):
        raise BadInput("no")

    monkeypatch.setattr(HistoryImported, "check", refuse)
    with pytest.raises(BadInput, match="no"):
        empty.market.import_history(daily(NEW=[1.0]), define=True)
    assert empty.market.factors().empty


def test_a_name_that_only_resembles_a_factor_is_another_series(empty):
    empty.market.import_history(daily(AA=[1.0]), define=True)
    assert [
        one.id for one in empty.market.import_history(daily(**{"AA+": [2.0]}), dry_run=True).proposed
    ] == ["AA+"]


def test_names_are_mapped_or_skipped_on_request(market):
    frame = daily(DGS2=[1.5], OTHER=[2.0])
    report = market.import_history(frame, options={"names": {"dgs2": "R2"}, "skip_unknown": True})
    assert ([one.id for one in report.series], list(report.left_out)) == (["R2"], ["OTHER"])
    asks_for("names", market.import_history, frame, options={"names": {"DGS3": "R2"}})


@pytest.mark.parametrize(
    ("series", "kind", "day"),
    [
        ({"EQ": [512.0, 515, 5.2, 5.21]}, "scale", "2020-01-08"),
        ({"EQ": [400.0, 404, 100.5, 101]}, "split", "2020-01-08"),
        ({"EQ": [4.0, *[5] * 10, 6]}, "stale", "2020-01-20"),
        ({"EQ": [5.0, *[np.nan] * 6, 5.1]}, "gap", "2020-01-15"),
        ({"OIL": [18.0, -37.63, 17]}, "not_positive", "2020-01-07"),
        ({"R2": [0.0151, 0.0153]}, "unit", "2020-01-06"),
        ({"R2": [151.0, 153]}, "unit", "2020-01-06"),
        ({"HY": [4.51, 4.53]}, "unit", "2020-01-06"),
    ],
)
def test_each_flaw_is_reported_with_its_date_and_factor(market, series, kind, day):
    flaws = market.import_history(daily(**series)).flaws
    assert [(one.id, one.kind, str(one.date)) for one in flaws] == [(*series, kind, day)]
    assert market.flaws() == list(flaws)


def test_a_jump_at_the_join_with_stored_history_is_reported_and_clean_data_has_no_flaw(market):
    assert market.import_history(support.levels()).flaws == ()
    later = pd.DataFrame({"EQ": [support.levels()["EQ"].iloc[-1] / 100]}, pd.to_datetime(["2020-01-02"]))
    assert [one.kind for one in market.import_history(later).flaws] == ["scale"]


def test_a_portfolio_has_one_digest_as_text_workbook_parquet_and_frame(market, write):
    frame = pd.read_csv(write("p.csv", support.PORTFOLIO))
    frame.to_excel("p.xlsx", index=False, startrow=2)
    frame.to_parquet("p.parquet")
    frame.rename(columns=str.upper).assign(FACTOR=frame["factor"].str.lower()).to_csv(
        "eu.csv", sep=";", decimal=","
    )
    sources = ["p.csv", "p.xlsx", "p.parquet", "eu.csv", frame]
    assert len({market.import_portfolio(one, "p", dry_run=True).digest for one in sources}) == 1


@pytest.mark.parametrize(
    "text",
    [
        "factor,shock\nEQ,−12.5 %\nR2,35 bps\nVOL,+25pt\n",
        "Stress test\n\nRisk factor;Move;Unit\nEquity index;(12,5);pct\nr2;35;bp\nVOL;25;points\n",
    ],
)
def test_a_table_of_shocks_becomes_a_draft(market, empty, write, text):
    done = market.import_scenario(write("Sell off.csv", text), keys={"horizon": "1M"})
    assert (done.version.id, done.version.status) == ("sell-off", "draft")
    assert empty.scenarios.get("sell-off").shocks.row() == {"EQ": -12.5, "R2": 35, "VOL": 25}
    done.write("s.yaml")
    assert empty.scenarios.save("s.yaml").number == 1


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("EQ,-12", "has no unit"),
        ("R2,1%", "R2 moves in bp"),
        ("EQ,1%\neq,2%", "twice"),
        ("EQQ,1%", "Did you mean EQ"),
    ],
)
def test_a_doubtful_shock_is_refused_with_its_row(market, write, rows, message):
    with pytest.raises(BadInput, match=rf"row \d, column \w+: .*{message}"):
        market.import_scenario(write("s.csv", f"factor,shock\n{rows}\n"))


def test_one_of_a_tables_scenarios_is_picked_by_column(market, write):
    path = write("s.csv", "factor,Mild,Severe\nEQ,-5%,-20%\nR2,-10bp,\n")
    asks_for("column", market.import_scenario, path)
    done = market.import_scenario(path, column="severe")
    assert (done.version.shocks.row(), done.report.left_out["R2"]) == ({"EQ": -20}, "its shock is empty")


def test_an_exported_scenario_comes_back_with_its_overrides(market, empty):
    drivers = pd.DataFrame({"id": ["A", "B"], "asset_class": "equity", "unit": "%", "method": "beta"})
    market.import_drivers(drivers.assign(factor="EQ", beta=1.5))
    saved = empty.scenarios.save(
        support.scenario(overrides=[{"target": "B", "shock": "-1%", "rationale": "Hedged"}])
    )
    empty.scenarios.export("sell-off", "out.csv")
    assert market.import_scenario("out.csv").version.shocks.row() == saved.shocks.row()


class Scale(Model):
    by: float = 1
    """Multiplies each level."""


def vendor(run=None):
    def read(params, file, context):
        """A vendor's lines."""
        rows = [line.split() for line in file.text().splitlines()[1:]]
        frame = pd.DataFrame(rows, columns=["date", "factor", "value"])
        return Contents(history=frame.assign(value=frame["value"].astype(float) * params.by))

    recognises = lambda file: file.head.startswith("acme")  # noqa: E731
    return Reader(
        name="acme", version="1", params=Scale, run=run or read, reads=("history",), recognises=recognises
    )


def test_a_third_partys_format_is_recognised_and_offered(market, write):
    path = write("x.dat", "ACME 1\n2020-01-02 EQ 5\n")
    with Workspace(plugins=support.registry(vendor())) as workspace:
        assert "acme" in [one.name for one in workspace.market.formats("history")]
        assert [workspace.market.format_of(one, "history") for one in (path, "factors.csv")] == [
            "acme",
            "table",
        ]
        assert workspace.market.import_history(path, params={"by": 2}).format == "acme"
        asks_for(("params", "by"), workspace.market.import_history, path, params={"by": "x"})
        assert "history import" in asks_for("format", workspace.market.import_factors, path)
    assert market.levels("EQ").tolist() == [10]


@pytest.mark.parametrize("run", [lambda *_: 1 / 0, lambda *_: None, lambda *_: Contents(history=[1])])
def test_a_faulty_reader_is_named(market, write, run):
    with (
        Workspace(plugins=support.registry(vendor(run))) as workspace,
        pytest.raises(PluginError, match="reader acme"),
    ):
        workspace.market.import_history(write("x.dat", "ACME\n"))


@pytest.mark.parametrize("header", ["Date,EQ,Date,OIL", "Date,EQ,Date.1,OIL", "EQ date,EQ,OIL date,OIL"])
def test_a_series_with_its_own_dates_keeps_them(market, write, header):
    report = market.import_history(write("h.csv", f"{header}\n2020-01-02,1,2020-01-03,3\n2020-01-03,2,,\n"))
    assert report.preview == (
        {"date": "2020-01-02", "EQ": 1, "OIL": None},
        {"date": "2020-01-03", "EQ": 2, "OIL": 3},
    )


def test_a_unit_after_a_header_does_not_hide_its_factor(market):
    market.import_history(daily(**{"R2 (bp)": [158.0]}))
    assert market.levels("R2").item() == 1.58


def test_dates_of_another_meaning_need_the_date_column_option(market, write):
    path = write("h.csv", "Date,EQ,Expiry date,OIL\n2020-01-02,1,2020-03-20,3\n")
    asks_for("date_column", market.import_history, path)
    report = market.import_history(path, options={"date_column": "date"})
    assert report.preview == ({"date": "2020-01-02", "EQ": 1, "OIL": 3},)


@pytest.mark.parametrize(
    ("head", "options"),
    [("date,OAS (%)", {}), ("Unit:,Percent:_Per_Year\ndate,OAS", {}), ("date,OAS", {"quoted": "percent"})],
)
def test_levels_in_a_stated_quote_are_converted_to_the_factors(market, write, head, options):
    market.import_history(write("h.csv", f"{head}\n2020-01-02,4.35\n"), factor="HY", options=options)
    assert market.levels("HY").item() == 435


@pytest.mark.parametrize(
    ("header", "values"), [("Daily return", [0.1, 0.2]), ("x", [0.1, -0.1]), ("x", [2, -1, -3.0])]
)
def test_even_a_few_returns_are_not_taken_for_levels(market, header, values):
    asks_for("values", market.import_history, daily(**{header: values}), factor="EQ")


def test_history_over_several_blobs_reads_back_whole(market, monkeypatch):
    monkeypatch.setattr("shockbook.inputs.storage._LEVELS_PER_BLOB", 3000)
    levels = support.levels()
    market.import_history(levels)
    assert all(market.levels(id).tolist() == levels[id].tolist() for id in levels)
