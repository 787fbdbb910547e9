from pathlib import Path

import pandas as pd
import pytest

from shockbook.errors import BadInput, Refused
from shockbook.inputs.external_events import ExternalPnlImported
from tests import support

AMOUNTS = [-21.5, 3.0, 8.25, -5.0]


@pytest.fixture
def answers(ws):
    """The template for sell-off on main, filled in."""
    ws.scenarios.save(support.scenario())
    return blank(ws).assign(pnl=AMOUNTS)


def blank(ws, id="sell-off", portfolio="main"):
    template = ws.external.export(id, portfolio, "shocks.csv").template
    rows = pd.read_csv(template, dtype=str)
    template.unlink()
    return rows


def send(ws, rows, id="sell-off", portfolio="main", **options):
    rows.to_csv("answers.csv", index=False)
    return ws.external.import_pnl(id, portfolio, "answers.csv", **options)


def test_the_round_trip_serves_the_pricers_numbers_in_any_row_order(ws, cli):
    version = ws.scenarios.save(support.scenario())
    cli("external", "export", "sell-off", "--portfolio", "main", "-o", "out.csv")
    assert set(pd.read_csv("out.csv")["digest"]) == {version.digest}
    pd.read_csv("out-pnl.csv").assign(pnl=AMOUNTS)[::-1].to_csv("out-pnl.csv", index=False)
    cli("external", "import", "sell-off", "out-pnl.csv", "--portfolio", "main", "--pricer", "Pricer 7")
    result = cli(
        "pnl", "sell-off", "--portfolio", "main", "--engine", "external", "--by", "desk", "--json"
    ).json
    assert {row["key"]: row["pnl"] for row in result["rows"]} == {
        "equity": -21.5,
        "rates": 11.25,
        "credit": -5,
    }
    assert any("not computed by Shockbook" in note and "Pricer 7" in note for note in result["notes"])
    assert "Pricer 7" in cli("external", "list").out
    again = cli("external", "export", "sell-off", "--portfolio", "main", "-o", "out.csv", status=2)
    assert "may hold a pricer's answers" in again.err


def test_replay_passes_and_says_that_the_amounts_are_taken_as_given(ws, answers):
    before = ws.audit.replay().recomputed
    send(ws, answers)
    replayed = ws.audit.replay()
    assert (replayed.ok, replayed.recomputed) == (True, before)
    assert "amounts cannot be checked" in replayed.given[0].message


def test_a_new_import_takes_the_old_ones_place_and_old_runs_still_replay(ws, answers):
    send(ws, answers)
    assert not send(ws, answers).recorded
    assert ws.pnl.run("sell-off", "main", "external").total == -15.25
    assert not send(ws, answers.assign(pnl=1), dry_run=True).recorded
    assert "takes the place of" in send(ws, answers.assign(pnl=1)).notes[0]
    assert ws.pnl.run("sell-off", "main", "external").total == 4
    assert ws.audit.replay().ok


def test_pnl_belongs_to_one_version_even_where_the_shocks_are_the_same(ws, answers):
    send(ws, answers)
    ws.scenarios.save(support.scenario(name="Renamed"))
    with pytest.raises(Refused, match="No P&L of main has been imported for this version"):
        ws.pnl.run("sell-off", "main", "external")
    with pytest.raises(Refused, match="the digest is that of version 1, not 2"):
        send(ws, answers)
    with pytest.raises(Refused, match="no version of sell-off"):
        send(ws, answers.assign(digest="abc"))
    assert ws.pnl.run("sell-off", "main", "external", version=1).total == -15.25


def test_pnl_is_neither_served_nor_taken_once_the_portfolio_has_changed(ws, answers, write):
    send(ws, answers)
    ws.market.import_portfolio(write("new.csv", support.PORTFOLIO.replace("EQ,2", "EQ,3")), "main")
    assert ws.external.list()[0].outdated
    with pytest.raises(Refused, match="main has changed since"):
        ws.pnl.run("sell-off", "main", "external")
    with pytest.raises(Refused, match="priced on another portfolio"):
        send(ws, answers)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: rows[:-1], "has no P&L for junk"),
        (lambda rows: rows.replace("junk", "junky"), "row 5, column position: .* Did you mean junk"),
        (lambda rows: pd.concat([rows, rows[:1]]), "row 6, column position: 'stocks' is given twice"),
        (lambda rows: rows.assign(pnl=[1, 2, None, 4]), "row 4, column pnl"),
        (lambda rows: rows.drop(columns="digest"), "no column digest"),
        (lambda rows: rows.assign(time="1W"), "it is not a path"),
        (lambda rows: rows.assign(currency=["USD", "USD", "EUR", "USD"]), "give all P&L in USD"),
    ],
)
def test_a_file_that_does_not_match_is_refused_whole(spoil, message, ws, answers):
    position = ws.position
    with pytest.raises(BadInput, match=message):
        send(ws, spoil(answers))
    assert ws.position == position


def test_no_preview_or_search_can_use_it(ws, answers):
    send(ws, answers)
    with pytest.raises(BadInput, match="only the P&L imported for a saved version"):
        ws.pnl.preview(ws.scenarios.preview(support.scenario()), "main", "external")
    params = {"portfolio": "main", "threshold": 12, "years": 10, "engine": "external"}
    with pytest.raises(BadInput, match="only the P&L imported for a saved version"):
        ws.scenarios.preview(support.scenario("other", generator="nagpal", params=params))


def test_a_path_needs_every_step_and_reports_the_worst(ws, write):
    path = [{"time": "1W", "shocks": {"EQ": "-15%"}}, {"time": "1M", "shocks": {"EQ": "-5%"}}]
    ws.scenarios.save(support.scenario("path", params={"path": path}))
    text = "position,instrument,currency\n=cliquet,other,USD\nautocall,other,USD"
    ws.market.import_portfolio(write("exotics.csv", text), "exotics")
    rows = blank(ws, "path", "exotics").assign(pnl=[-7, -2, 1, -4])
    assert rows["position"][0] == "'=cliquet"
    with pytest.raises(BadInput, match="no P&L for autocall at 1M"):
        send(ws, rows[:-1], "path", "exotics")
    assert send(ws, rows, "path", "exotics").total == -9
    result = ws.pnl.run("path", "exotics", "external")
    assert (result.totals, result.by("position")) == ([-9, -3], {"=cliquet": -7, "autocall": -2})


def test_a_position_on_several_rows_is_counted_once(ws, write):
    ws.scenarios.save(support.scenario())
    ws.market.import_portfolio(write("two.csv", "position,factor,delta\nfund,EQ,1\nfund,OIL,2"), "two")
    send(ws, blank(ws, portfolio="two").assign(pnl=-6), portfolio="two")
    result = ws.pnl.run("sell-off", "two", "external")
    assert (result.total, result.unshocked) == (-6, {"OIL": 2})


def test_replay_finds_an_import_that_is_not_for_the_versions_shocks(ws, answers):
    send(ws, answers)
    event = ws._session.view().event(ExternalPnlImported, ws.position)
    ws._session.record(event.model_copy(update={"shocks": "0" * 64, "replaces": event.table}))
    assert "not for the shocks of sell-off version 1" in ws.audit.replay().problems[0].message


def test_a_failed_export_leaves_no_template(ws, answers):
    with pytest.raises(BadInput):
        ws.external.export("sell-off", "main", "out.unknown")
    assert not list(Path().glob("*out*"))


def test_a_doubtful_decimal_mark_is_settled_by_the_user(ws, answers, cli):
    answers.assign(pnl="1,250").to_csv("answers.csv", index=False, sep=";")
    command = ("external", "import", "sell-off", "answers.csv", "--portfolio", "main")
    assert "--decimal" in cli(*command, status=2).err
    assert cli(*command, "--decimal", "comma", "--json").json["total"] == 5


def test_a_pricers_file_takes_the_reading_options_of_any_table(ws, answers, cli):
    text = answers.to_csv(index=False, sep="|", decimal=",")
    Path("answers.csv").write_bytes(f"Résultats\n{text}Fin du rapport|1\n".encode("cp1252"))
    options = ["--encoding", "cp1252", "--separator", "pipe", "--decimal", "comma"]
    options += ["--header-row", 2, "--last-row", 6]
    read = cli("external", "import", "sell-off", "answers.csv", "--portfolio", "main", *options, "--json")
    assert read.json["total"] == sum(AMOUNTS)
