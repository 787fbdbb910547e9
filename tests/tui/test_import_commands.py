import typer.main

from shockbook.files.options import ReadOptions
from shockbook_tui.cli.main import app


def test_every_import_command_offers_every_reading_option():
    root = typer.main.get_command(app)
    for group in ("factors", "drivers", "history", "portfolio", "scenario"):
        names = {one.name for one in root.get_command(None, group).commands["import"].params}
        assert names >= {*ReadOptions.model_fields, "format", "dry_run"}, group


def test_a_first_import_needs_no_factor_file(empty, cli, write):
    path = write("gilts.csv", "UK yields\nDate;10 Yr\n01/02/2020;0,52\n02/02/2020;0,55\n")
    assert "--date-order" in cli("history", "import", path, status=2).err
    arguments = ("history", "import", path, "--date-order", "dmy", "--map", "10 Yr=GILT")
    assert "--define" in cli(*arguments, status=2).err
    shown = cli(*arguments, "--dry-run").out
    assert all(
        text in shown for text in ("Not taken", "row 1", "2020-02-01  0.52", "decimal comma", "Proposed")
    )
    assert cli("factors", "list", "--json").json == []
    assert cli(*arguments, "--amend", "GILT.currency=GBP", "--json").json["recorded"]
    assert cli("factors", "show", "GILT", "--json").json["currency"] == "GBP"
    assert cli("history", "list", "--json").json[0]["last_level"] == 0.55
    assert cli("history", "show", "GILT", "--end", "2020-02-01", "--json").json["levels"] == [
        {"date": "2020-02-01", "level": 0.52}
    ]


def test_inputs_are_listed_and_shown(ws, cli):
    assert "portfolios: main" in cli("factors", "show", "EQ").out
    assert [(one["name"], one["rows"]) for one in cli("portfolio", "list", "--json").json] == [("main", 4)]
    assert "and 3 more" in cli("portfolio", "show", "main", "--rows", "1").out
    assert cli("history", "check").out == "Nothing looks wrong.\n"
    assert "Did you mean EQ" in cli("history", "show", "EQQ", status=2).err
    assert "actuals" in cli("formats").out


def test_a_table_of_shocks_is_imported_and_priced(ws, cli, write):
    path = write("shocks.csv", "factor,shock\nR10,+10bp\n")
    cli("scenario", "import", path, "--id", "up", "--description", "Yields rise.", "-o", "up.yaml")
    assert cli("pnl", "up", "--portfolio", "main", "--json").json["total"] == -2
    assert (
        cli("scenario", "preview", "up.yaml", "--json").json["scenario"]["narrative"]["description"]
        == "Yields rise."
    )
    assert "scenario save" in cli("scenario", "import", "up.yaml", status=2).err


def test_the_output_is_never_a_folder_or_the_file_that_is_read(ws, cli, write):
    path = write("shocks.csv", "factor,shock\nR10,+10bp\n")
    assert "being read" in cli("scenario", "import", path, "-o", "shocks.csv", status=2).err
    assert "is a folder" in cli("scenario", "import", path, "--dry-run", "-o", ".", status=2).err
