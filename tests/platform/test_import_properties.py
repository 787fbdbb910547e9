"""The same data in any ordinary form gives the same result, and damage never gives half an import."""

import csv
import io
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random

import openpyxl
import pandas as pd
import pytest
import xlwt

from shockbook import BadInput
from shockbook.files import delimited
from tests import support

IDS = ["EQ", "R2", "HY"]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%y", "%b %d, %Y", "%Y%m%d"]
DATES += ["%Y-%m-%dT23:00:00-05:00"]


def history(random):
    """Each has a day past the 12th and a number with two decimals, so that no form of it is ambiguous."""
    start = date(random.randint(1995, 2022), random.randint(1, 12), 13)
    days = [start + timedelta(n) for n in range(random.randint(3, 12))]
    rows = {day: {} for day in days}
    for id, low, high in zip(IDS, (1, -900, 1), (10**8, 900, 10**6), strict=True):
        for day in days:
            if day == start or random.random() > 0.15:
                places = 2 if day == start else random.randint(0, 4)
                rows[day][id] = Decimal(random.randint(low, high)).scaleb(-places)
    return rows


def write_in_any_form(random, data):
    kind = random.choice(["csv", "csv", "csv", "csv", "xlsx", "xls", "parquet"])
    comma, grouped, brackets, percent = (random.random() < 0.4 for _ in range(4))
    style, gap = random.choice(DATES), random.choice(["", "NA", "#N/A", ".", "null", "n/a"])
    typed = kind == "parquet" or (kind != "csv" and random.random() < 0.7)

    def number(id, value):
        if value is None or typed:
            return None if typed and value is None else gap if value is None else float(value)
        text = f"{abs(value):,f}" if grouped else f"{abs(value):f}"
        text = (text.translate(str.maketrans(",.", ".,")) if comma else text) + "%" * (percent and id == "R2")
        return text if value >= 0 else f"({text})" if brackets else random.choice("-−") + text

    def day(when):
        return when if typed else when.strftime(style)

    days, ids = sorted(data, reverse=random.random() < 0.5), random.sample(IDS, len(IDS))
    spell = random.choice([str, str.upper, str.lower, " {} ".format])
    if random.random() < 0.3:
        header = ["date", "factor", "value"]
        rows = [[day(when), id, number(id, data[when].get(id))] for when in days for id in ids]
    else:
        header = ["date", *ids]
        rows = [[day(when), *(number(id, data[when].get(id)) for id in ids)] for when in days]
    order = random.sample(range(len(header)), len(header))
    header, *rows = ([row[n] for n in order] for row in (list(map(spell, header)), *rows))
    path = Path(f"history.{kind}")
    if kind == "parquet":
        pd.DataFrame(rows, columns=header).to_parquet(path)
        return path
    above = random.choice([[], [["Market data"], []], [["Exported:", "2024-01-15"], ["By:", "the desk"]]])
    below = random.choice([[], [[], ["Source: a vendor, under licence"]], [[""] * len(header)]])
    rows.insert(random.randrange(len(rows)), [])
    _save(random, path, [*above, header, *rows, *below])
    return path


def _save(random, path, rows):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    elif path.suffix == ".xls":
        book = xlwt.Workbook()
        sheet, as_date = book.add_sheet("data"), xlwt.easyxf(num_format_str="dd/mm/yyyy")
        for y, row in enumerate(rows):
            for x, cell in enumerate(row):
                sheet.write(y, x, cell, *[as_date] * isinstance(cell, date))
        book.save(path)
    else:
        text, extra = io.StringIO(), [""] * (random.random() < 0.2)
        dialect = {
            "delimiter": random.choice(",;\t"),
            "lineterminator": random.choice(["\n", "\r\n"]),
            "quoting": random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        }
        csv.writer(text, **dialect).writerows(row and row + extra for row in rows)
        encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        path.write_bytes(text.getvalue().replace("−", "–" if encoding == "cp1252" else "−").encode(encoding))


def test_any_ordinary_form_gives_the_same_values_and_digest(empty, write, monkeypatch):
    empty.market.import_factors(write("factors.csv", support.FACTORS))
    for seed in range(12):
        random = Random(seed)
        data = history(random)
        clean = pd.DataFrame(data).T.astype(float)
        options = {"values": "levels"}
        expected = empty.market.import_history(clean, options=options, dry_run=True).digest
        for _ in range(5):
            monkeypatch.setattr(delimited, "FAST_FROM_BYTES", random.choice([0, 10**9]))
            path = write_in_any_form(random, data)
            report = empty.market.import_history(path, options=options, dry_run=True)
            assert report.digest == expected, (seed, path.read_bytes())
            for row in report.preview:
                given = data[date.fromisoformat(row.pop("date"))]
                assert {id: v for id, v in row.items() if v is not None} == {
                    k: float(v) for k, v in given.items()
                }


def damaged(random, data):
    at, size = random.randrange(len(data)), random.randint(1, 20)
    noise = bytes(random.choices(b'\0\xff\xe9",;\n\t()-.%e9<{', k=random.randint(1, 4)))
    return random.choice(
        [
            data[:at],
            data[:at] + data[at + size :],
            data[:at] + noise + data[at:],
            data[:at] + noise + data[at + len(noise) :],
        ]
    )


@pytest.mark.parametrize("what", ["history", "factors", "portfolio", "shocks"])
def test_damage_gives_a_message_or_an_import_and_never_part_of_one(empty, write, what):
    market, random, refused = empty.market, Random(what), 0
    market.import_factors(write("factors.csv", support.FACTORS))
    run, text = {
        "history": (lambda path: market.import_history(path, define=True), None),
        "factors": (lambda path: market.import_factors(path, dry_run=True), support.FACTORS),
        "portfolio": (lambda path: market.import_portfolio(path, "p"), support.PORTFOLIO),
        "shocks": (
            lambda path: market.import_scenario(path, dry_run=True),
            "factor,shock\nEQ,-12%\nR2,35bp\n",
        ),
    }[what]
    for _ in range(50 if what == "history" else 20):
        path = write("file.csv", text) if text else write_in_any_form(random, history(random))
        path.write_bytes(damaged(random, path.read_bytes()))
        before = empty.position
        try:
            run(path)
        except BadInput:
            refused += 1
            assert empty.position == before
    assert refused >= 5
    assert empty.audit.verify().ok
