"""The one table reader: each kind of untidiness, and each ambiguity with the option that settles it."""

import zipfile
from datetime import date, datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from shockbook import BadInput
from shockbook.files import delimited, limits
from shockbook.files.documents import read_document
from shockbook.files.markup import read_xml
from shockbook.files.options import ReadOptions
from shockbook.files.tables import read_table


@pytest.fixture(params=["python", "arrow"])
def table(request, tmp_path, monkeypatch):
    """Read text, through each of the two splitters."""
    monkeypatch.setattr(delimited, "FAST_FROM_BYTES", 0 if request.param == "arrow" else 10**9)

    def read(text, dated=False, **options):
        (tmp_path / "t.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return read_table("t.csv", ReadOptions(**options), dated=dated)

    return read


def column(cells, separator=";"):
    return f"id{separator}x\n" + "".join(f'r{n}{separator}"{cell}"\n' for n, cell in enumerate(cells))


def workbook(rows, formats=(), name="t.xlsx"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in formats:
        book.active[cell].number_format = code
    book.save(name)
    return name


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["0,125", "1,234"], [0.125, 1.234]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1\u202f234,5", "1 000"], [1234.5, 1000]),
        (["1'234.5", "12,34,567.5"], [1234.5, 1234567.5]),
        (["(12.5)", "12.5-", "−3", "– 4", "+5"], [-12.5, -12.5, -3, -4, 5]),
        (["$1,200.50", "($3.5)", "-$2"], [1200.5, -3.5, -2]),
        (["1,5E-3", "１２"], [0.0015, 12]),
        (["NA", "#N/A N/A", ".", "-", "null", " ", "ND", "2.5"], [np.nan] * 7 + [2.5]),
    ],
)
def test_numbers_are_read_as_people_write_them(table, cells, expected):
    np.testing.assert_array_equal(table(column(cells)).numbers("x"), expected)


@pytest.mark.parametrize(
    "cell",
    [
        "inf",
        "1e999",
        "#DIV/0!",
        "about 5",
        "1.2.3",
        "12,34.5",
        "5M",
        "(-5)",
        "-5-",
        "(5",
        "1 2",
        "10²",
        "0x10",
        "1_0",
    ],
)
def test_what_is_no_number_is_refused_with_its_place(table, cell):
    with pytest.raises(BadInput, match=r"t\.csv, row 3, column x"):
        table(column(["1.5", cell])).numbers("x")


def test_a_lone_thousands_mark_needs_the_decimal_option(table):
    for text in (column(["1,234", "12"], ","), column(["1.234", "12"], ";")):
        with pytest.raises(BadInput, match="--decimal") as caught:
            table(text).numbers("x")
        assert list(caught.value.fields) == [("decimal",)]
    assert table(column(["1,234"]), decimal="point").numbers("x") == [1234]
    assert table(column(["1,234"]), decimal="comma").numbers("x") == [1.234]


def test_another_column_of_numbers_settles_the_decimal_mark_but_an_id_does_not(table):
    assert table("a;b\n1.234;2,5\n").numbers("a") == [1234]
    assert table('a,b\n"1,234",2.5\n').numbers("a") == [1234]
    with pytest.raises(BadInput, match="--decimal"):
        table("position;delta\n1.1;1,234\n").numbers("delta")


def test_two_decimal_marks_in_one_column_are_refused(table):
    with pytest.raises(BadInput, match="row 4, column x: '2,5' has a decimal comma"):
        table(column(["1.5", "1.25", "2,5"])).numbers("x")


def test_a_percent_sign_is_read_only_into_a_stated_quote(table):
    read = table(column(["4.35%", "(1.5 %)", "35bp", "7"]))
    assert read.numbers("x", quoted="percent").tolist() == [4.35, -1.5, 0.35, 7]
    assert read.numbers("x", quoted="decimal").tolist() == [0.0435, -0.015, 0.0035, 7]
    assert read.numbers("x", quoted="bp").tolist() == [435, -150, 35, 7]
    with pytest.raises(BadInput, match="has a unit"):
        read.numbers("x")


def test_ids_stay_text(table):
    assert table('id,x\nNA,1\n007,2\n1e5,3\n"=""08""",4\n').text("id").tolist() == ["NA", "007", "1e5", "08"]


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2020-01-31",
            "2020/1/31",
            "20200131",
            "31/01/2020",
            "1/31/20",
            "31.01.2020",
            "31-Jan-20",
            "31JAN2020",
        ),
        *("Jan 31, 2020", "Friday, January 31st 2020", "31 janv. 2020", "43861", "2020年1月31日", "2020-01"),
        *(
            "2020-01-31T23:30:00-05:00",
            "2020-01-31 00:00:00+09:00",
            "1/31/2020 4:00:00 PM",
            "2020-01-31T01:00Z",
        ),
    ],
)
def test_every_date_form_gives_the_local_date(table, cell):
    assert table(column([cell])).dates("x", past=True).tolist() == [date(2020, 1, 31)]


def test_day_or_month_first_is_settled_by_any_row_or_else_by_the_option(table):
    assert table(column(["01/02/2020", "13/02/2020"])).dates("x")[0].item() == date(2020, 2, 1)
    assert table(column(["01/02/2020", "01/13/2020"])).dates("x")[0].item() == date(2020, 1, 2)
    with pytest.raises(BadInput, match="may be 2020-02-01 or 2020-01-02") as caught:
        table(column(["01/02/2020"])).dates("x")
    assert list(caught.value.fields) == [("date_order",)]
    assert table(column(["01/02/2020"]), date_order="mdy").dates("x")[0].item() == date(2020, 1, 2)


@pytest.mark.parametrize(
    "cells",
    [
        ["13/02/2020", "02/14/2020"],
        ["2020-02-30"],
        ["24-01-15", "24-01-16", "24-01-17"],
        ["2020-10-01", "2020-11-01", "2020-12-01", "13/01/2020"],
    ],
)
def test_dates_that_fit_no_single_order_are_refused(table, cells):
    with pytest.raises(BadInput):
        table(column(cells)).dates("x", past=True)


def test_a_two_digit_year_of_history_is_in_the_past_and_of_a_maturity_the_nearest(table):
    assert table(column(["1/31/67"])).dates("x", past=True)[0].item() == date(1967, 1, 31)
    assert table(column(["1/31/45"])).dates("x")[0].item() == date(2045, 1, 31)


def test_titles_units_totals_and_notes_are_skipped_and_reported(table):
    read = table(
        "Risk report\nAs of:,2020-01-31\n\nposition,factor,delta,\n,,USD m,\nTotal Return Swap,EQ,1.5,\n,,,\n"
        "position,factor,delta,\nb,R2,2,\nTotal,,3.5,\n\nSource: the desk\n"
    )
    assert read.text("position").tolist() == ["Total Return Swap", "b"]
    assert read.place(1) == "t.csv, row 9"
    assert [(one.first, one.last, one.why) for one in read.skipped if one.why != "empty"] == [
        (1, 2, "above the header"),
        (5, 5, "describes the columns"),
        (8, 8, "repeats the header"),
        (10, 10, "below the table"),
        (12, 12, "below the table"),
    ]


@pytest.mark.parametrize(
    ("text", "headers"),
    [
        ("Price,Close,Open\nTicker,A,A\nDate,,\n2020-01-02,1,2\n", ["Date", "Close A", "Open A"]),
        (
            ",A,,B,\nDate,Open,Close,Open,Close\n2020-01-02,1,2,3,4\n",
            ["Date", "A Open", "A Close", "B Open", "B Close"],
        ),
        ("Unit:,%,%\nMultiplier:,1,1\nTime Period,A,B\n2020-01-02,1,2\n", ["Time Period", "A", "B"]),
        (
            ";A;A_FLAGS\n;Long name;\nDecimals;4;\n2020-01-02;1,5;\n2020-01-03;.;none\n",
            ["date", "A", "A_FLAGS"],
        ),
        ("Some words\n\n,A,B\n20200102,1,2\n\nCopyright 2020\n", ["date", "A", "B"]),
        ("sep=|\nA|Stichtag\n1|2020-01-02\n", ["A", "Stichtag"]),
        ("2020-01-02,1.5\n2020-01-03,2.5\n", ["date", "column 2"]),
    ],
)
def test_the_header_is_found_above_the_first_date(table, text, headers):
    read = table(text, dated=True)
    assert read.columns == headers
    assert read.dates(read.date_column)[0].item() == date(2020, 1, 2)


@pytest.mark.parametrize(
    "rows",
    ["a,1,234.5,\nb,2,\n", "a,1,\nb,2\n", "a,1,\nb\n", 'a,"1,\nb,2,\n', "a,1,234,5\nb,2,345,6\n"],
)
def test_a_shifted_or_cut_row_is_refused(table, rows):
    with pytest.raises(BadInput, match=r"row \d"):
        table("position,delta,gamma\n" + rows)


def test_ragged_rows_are_read_on_request(table):
    np.testing.assert_array_equal(table("p,d,g\na,1,3\nb,2\n", ragged=True).numbers("g"), [3, np.nan])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_are_recognised(table, encoding):
    assert table("id,x\nSociété €,1\n".encode(encoding)).text("id")[0] == "Société €"


@pytest.mark.parametrize(
    ("encoding", "text"), [("cp1251", "Газпром"), ("gbk", "中国银行"), ("cp1250", "Spółka")]
)
def test_another_code_page_is_never_taken_for_the_western_one(table, encoding, text):
    data = f"id,x\n{text},1\n".encode(encoding)
    with pytest.raises(BadInput, match=f"{encoding} gives '{text}'") as caught:
        table(data)
    assert list(caught.value.fields) == [("encoding",)]
    assert table(data, encoding=encoding).text("id")[0] == text


def test_a_workbook_cell_is_what_the_sheet_shows():
    rows = [["id", "x", "when"], ["007", 0.0435, datetime(2020, 1, 31, 17)], [7, 1.234, date(2020, 2, 3)]]
    read = read_table(workbook(rows, [("B2", "0.00%"), ("B3", '0.000"%"')]))
    assert read.text("id").tolist() == ["007", "7"]
    assert read.numbers("x", quoted="percent").tolist() == [4.35, 1.234]
    assert read.dates("when").tolist() == [date(2020, 1, 31), date(2020, 2, 3)]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B2*2", "1,234"])
def test_a_workbook_error_unsaved_formula_or_doubtful_text_is_refused(cell):
    with pytest.raises(BadInput, match="sheet Sheet, row 3, column x"):
        read_table(workbook([["id", "x"], ["a", 1.5], ["b", cell], ["c", 2]])).numbers("x")


def test_the_sheet_is_the_only_one_that_fits_or_else_is_asked_for():
    with pd.ExcelWriter("t.xlsx") as book:
        pd.DataFrame({"Notes": ["Read me"]}).to_excel(book, sheet_name="Cover", index=False)
        pd.DataFrame({"id": ["a"], "x": [1]}).to_excel(
            book, sheet_name="Data", startrow=3, startcol=2, index=False
        )
    assert read_table("t.xlsx", expect=("id", "x")).place(0) == "t.xlsx, sheet Data, row 5"
    with pytest.raises(BadInput, match="Cover, Data") as caught:
        read_table("t.xlsx")
    assert list(caught.value.fields) == [("sheet",)]
    assert read_table("t.xlsx", ReadOptions(sheet="2")).columns == ["id", "x"]


def test_a_frame_keeps_its_local_dates_and_single_precision_reads_as_written():
    index = pd.DatetimeIndex(["2020-01-31 00:30"], tz="Asia/Tokyo")
    read = read_table(pd.DataFrame({"x": np.float32([0.1])}, index), dated=True)
    assert (read.dates("date")[0].item(), read.numbers("x")[0]) == (date(2020, 1, 31), 0.1)


def test_a_workbook_that_unpacks_enormously_is_refused():
    with zipfile.ZipFile(workbook([["a"], [1]]), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 21_000_000)
    with pytest.raises(BadInput, match="unpacks to"):
        read_table("t.xlsx")


def test_a_sheet_with_one_far_cell_is_refused_before_it_is_laid_out():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "a", 1
    book.save("t.xlsx")
    with pytest.raises(BadInput, match="cells in sheet"):
        read_table("t.xlsx")


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS"])
def test_a_table_past_a_limit_is_refused(table, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(BadInput, match="the limit is 2"):
        table("a,b,c\n1,2,3\n4,5,6\n")


@pytest.mark.parametrize(
    "text",
    [
        "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)),
        "a: &a [*a]",
        "a: " + "[" * 5000,
    ],
    ids=["expands", "holds itself", "nests"],
)
def test_yaml_without_end_is_refused(write, text):
    with pytest.raises(BadInput, match="nests over 32 deep or expands"):
        read_document(write("s.yaml", text))


def test_xml_with_entities_is_refused(write):
    with pytest.raises(BadInput, match="entities"):
        read_xml(write("s.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'))


def test_json_may_have_comments_tabs_and_a_last_comma(write):
    text = (
        '// made by hand\n{\n\t"url": "https://a/b", // why\n\t/* x */ "n": [1, 2,],\n"e": "\\ud83d\\ude00"}'
    )
    document = read_document(write("s.json", text))
    assert document.data == {"url": "https://a/b", "n": [1, 2], "e": "\U0001f600"}
    assert document.lines["n",] == 4


def test_yaml_merges_keys_and_takes_any_encoding(tmp_path):
    (tmp_path / "s.yaml").write_bytes("a: &a {x: 1, y: é}\r\nb:\xa0{<<: *a, x: 2}\r\n".encode("cp1252"))
    assert read_document("s.yaml").data["b"] == {"x": 2, "y": "é"}
