import csv
import json
import sys

import openpyxl
import pyarrow.parquet as pq
import pytest

from tests.support import scenario

HOSTILE = ["=1+1", "{=SUM(A1)}", "+cmd", "@x", "https://example.com", "<r><t>x & y</t></r>", "007"]


@pytest.fixture
def saved(ws, write):
    ws.market.import_drivers(
        write("d.csv", "id,asset_class,unit,method,factor,beta\n007,credit,bp,beta,HY,1.15\n")
    )
    return ws.scenarios.save(
        scenario(overrides=[{"target": "EQ", "shock": "-12.5%", "rationale": "=Thin market"}])
    )


def read(path):
    if path.suffix == ".parquet":
        return pq.read_table(path).to_pylist()
    if path.suffix == ".csv":
        return list(csv.DictReader(path.read_text().splitlines()))
    headers, *rows = openpyxl.load_workbook(path)["Shocks"].values
    return [dict(zip(headers, row, strict=True)) for row in rows]


@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx"])
def test_an_export_names_its_version_and_who_overrode_what_and_why(ws, saved, tmp_path, ending):
    rows = read(ws.scenarios.export("sell-off", tmp_path / f"out.{ending}").path)
    assert list(rows[0])[:5] == ["id", "tier", "value", "unit", "source"]
    assert {row["id"]: float(row["value"]) for row in rows} == pytest.approx(saved.shocks.row(), rel=1e-15)
    assert {(int(row["version"]), row["status"], row["digest"]) for row in rows} == {
        (1, "draft", saved.digest)
    }
    assert (rows[0]["override_by"], rows[0]["override_reason"]) == (
        "alice",
        "'" * (ending == "csv") + "=Thin market",
    )
    assert not rows[1]["override_by"]
    assert rows[0]["value"] == ("-12.5" if ending == "csv" else -12.5)


def test_parquet_with_no_rows_still_names_its_version(ws, cli):
    version = ws.scenarios.save(scenario())
    cli("scenario", "export", "sell-off", "-o", "out.parquet", "--set", "only=drivers")
    table = pq.read_table("out.parquet")
    assert (len(table), json.loads(table.schema.metadata[b"shockbook"])["digest"]) == (0, version.digest)


def test_text_in_a_workbook_stays_text(ws, tmp_path):
    ws.scenarios.save(scenario(themes={str(index): text for index, text in enumerate(HOSTILE)}))
    book = openpyxl.load_workbook(ws.scenarios.export("sell-off", tmp_path / "out.xlsx").path)
    themes = [cell for key, cell in book["Scenario"].rows if key.value.startswith("theme")]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in themes] == [
        (text, "s", None) for text in HOSTILE
    ]


def test_what_a_sheet_or_a_cell_cannot_hold_is_not_lost_in_silence(ws, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.modules["shockbook.tables.workbook"], "ROWS_PER_SHEET", 3)
    ws.scenarios.save(scenario(narrative="x" * 40_000))
    done = ws.scenarios.export("sell-off", tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(done.path)
    assert [row[0] for name in ("Shocks", "Shocks 2") for row in list(book[name].values)[1:]] == [
        "EQ",
        "R2",
        "R10",
        "HY",
    ]
    assert "further sheets" in done.notes[0] and "is cut" in done.notes[-1]
