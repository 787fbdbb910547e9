import pandas as pd
import pytest

from tests import support

SET = """\
id: ten-day
description: Bootstrapped ten-day moves.
blocks:
  - name: rates
    select: {unit: bp}
    model: absolute_change
  - name: equities
    select: {asset_class: equity}
    model: percentage_change
codependence: {kind: historical, start: 2019-01-02, end: 2019-12-31}
draws: 500
times: [5d, 10d]
"""


def test_a_set_goes_from_its_file_through_review_to_risk_and_a_scenario(ws, cli, write):
    file, views = write("set.yaml", SET), write("views.yaml", "views:\n  - {mean: EQ, equals: -1%}\n")
    assert "No shocks for VOL, OIL: in no block" in cli("simulate", file).out
    assert cli("simulate", file, "--json").json["saved"] is False
    assert "questions" in cli("set", "check", "ten-day").out
    cli("set", "submit", "ten-day")
    for name in support.REVIEWERS:
        cli("set", "approve", "ten-day", "--as", name)
    cli("simulate", write("set.yaml", SET + "seed: 2\n"))
    assert [row["in_force"] for row in cli("set", "list", "--json").json] == [1]
    assert "seed" in cli("set", "diff", "ten-day", 1).out
    assert "rick" in cli("set", "show", "ten-day", "--level", 3, "--version", "approved").out
    cli("set", "export", "ten-day", "-o", "draws.csv")
    last = pd.read_csv("draws.csv").query("time == '10d'")
    fan = cli("set", "fan", "ten-day", "EQ", "--json").json["factors"][0]["fan"]
    assert fan["mean"][-1] == pytest.approx(last["EQ"].mean())
    assert "10d" in cli("set", "fan", "ten-day", "EQ").out
    assert "effective draws" in cli("set", "reweight", "ten-day", views).out
    options = ("--portfolio", "main", "--views", views, "--confidence", 0.95)
    risk = cli("set", "risk", "ten-day", *options, "--by", "desk", "--json").json
    assert f"{risk['var']:.2f}" in cli("set", "risk", "ten-day", *options, "--value", 5, "--dry-run").out
    assert f"{risk['var']:.2f}" in cli("set", "runs").out
    cli("set", "tail", "ten-day", "bad", *options, "--pick", "var")
    assert cli("pnl", "bad", "--portfolio", "main", "--json").json["total"] == pytest.approx(-risk["var"])
    assert cli("audit", "replay", "--json").json["not_checked"] == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("model: absolute_change", "model: absolute_chnage", "line 6, blocks.0.model: No installed plugin"),
        ("asset_class: equity", "asset_class: equities", "line 8, blocks.1.select"),
        (
            "start: 2019-01-02,",
            "strat: 2019-01-02,",
            "line 10, codependence.strat: Unknown key. Did you mean start",
        ),
        ("2019-01-02, end: 2019-12-31", "2021-01-04", "line 10, codependence: The period holds no data"),
        ("[5d, 10d]", "[10d, 1W]", "line 12, times: Each time must be later"),
        ("draws: 500\n", "", "Say how many draws"),
    ],
)
def test_a_slip_is_reported_with_its_line_and_records_nothing(ws, cli, write, old, new, message):
    position = ws.position
    assert message in cli("simulate", write("set.yaml", SET.replace(old, new)), status=2).err
    assert ws.position == position


def test_a_file_that_cannot_be_written_records_nothing(ws, cli, write):
    position = ws.position
    for output in ("draws.xlsx", "missing/draws.csv"):
        cli("simulate", write("set.yaml", SET), "-o", output, status=2)
    assert ws.position == position


@pytest.mark.realdata
def test_the_example_set_runs_on_real_history(real, cli):
    cli("simulate", support.SHARED / "examples" / "ten-day-set.yaml", "-o", "draws.csv")
    draws = pd.read_csv("draws.csv")
    history = pd.read_csv(support.SHARED / "data" / "history.csv", index_col="date").loc[
        "2019-01-02":"2019-12-31"
    ]
    daily = 100 * history["UST_10Y"].ffill().diff()
    assert len(draws) == 500
    assert draws["UST_10Y"].std() == pytest.approx(daily.std() * 10**0.5, rel=0.1)
