import pytest

from tests import support

PROBLEM = """\
id: mix
assets: [stocks, bonds]
scenarios:
  calm:
    returns: {stocks: 8%, bonds: 2%}
    volatilities: {stocks: 15%, bonds: 5%}
    correlations: [[1, 0], [0, 1]]
  crash:
    returns: {stocks: -30%, bonds: 10%}
    min_return: -10%
"""


def test_an_event_safe_portfolio_is_found_recorded_and_shown_again(ws, cli, write):
    file = write("mix.yaml", PROBLEM)
    found = cli("decision", "event-safe", file, "--record", "-m", "Agreed", "--json").json
    assert found["portfolio"]["weights"] == pytest.approx({"stocks": 0.5, "bonds": 0.5})
    assert cli("decision", "show", "mix", "--json").json == found
    assert "50.00%" in cli("decision", "show", "mix").out
    assert "Agreed" in cli("decision", "list").out
    assert "8.00%" in cli("decision", "frontier", file, "--points", 3).out


def test_conflicting_limits_exit_with_1_and_a_faulty_file_names_its_line(ws, cli, write):
    file = write("mix.yaml", PROBLEM.replace("-10%", "11%"))
    ran = cli("decision", "event-safe", file, "--json", status=1)
    assert ran.json["conflict"][-1]["attainable"] == pytest.approx(10)
    assert "crash: return at least 11.00%; the best is 10.00%" in ran.err
    file = write("mix.yaml", PROBLEM.replace("bonds: 10%", "bond: 10%"))
    assert "mix.yaml, line 9" in cli("decision", "event-safe", file, status=2).err


def test_from_a_concentration_to_a_draft_to_a_hedge(ws, cli):
    assert (
        cli("portfolio", "concentrations", "main", "--json").json["concentrations"][0]["key"] == "factor:EQ"
    )
    assert "EQ down" in cli("portfolio", "concentrations", "main").out
    assert (
        "Past periods most like it"
        in cli("portfolio", "propose", "main", "--id", "aimed", "-o", "d.yaml").out
    )
    cli("scenario", "save", "d.yaml")
    support.approve(ws, "aimed")
    assert cli("scenario", "resembles", "aimed", "--json").json["periods"][0]["similarity"] > 0.8
    assert (
        "rates:R10" in cli("portfolio", "reconcile", "main", "--check", "--json", status=1).json["unstressed"]
    )
    assert "3 of 5 material risks are not stressed" in cli("portfolio", "reconcile", "main").out
    assert "-5.00" in cli("decision", "hedge", "--portfolio", "main", "--limit", 5, "--with", "EQ").out
    assert "either a file" in cli("decision", "hedge", status=2).err
