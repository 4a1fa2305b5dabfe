"""Random series, written out in random forms, must come back as they went in."""

import csv
import datetime
import io

import numpy as np
import pandas as pd
import pytest
import xlwt

import sslab as ss

MONTHS = [
    "January February March April May June July August September October November December",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gener febrer març abril maig juny juliol agost setembre octubre novembre desembre",
]
LABELS = {
    "Y": ["{y}", "{y}-12-31", "01/01/{y}"],
    "Q": ["{y}Q{q}", "{y} T{q}", "{q}º trimestre {y}", "{y}-{m:02}-01", "{fraction}"],
    "M": ["{y}-{m:02}", "{y}M{m:02}", "{name} {y}", "{name:.3}/{yy:02}", "{y}.{m:02}", "{y}{m:02}",
          "01/{m:02}/{y}", "{m}/1/{y}", "{fraction:.4f}"],
    "B": ["{y}-{m:02}-{d:02}", "{d:02}/{m:02}/{y}", "{m}/{d}/{y}", "{d} {name} {y}",
          "{y}{m:02}{d:02}"],
}  # fmt: skip
NAMES = ["Preço", "Año base", "exports"]


def pick(rng, options):
    return options[rng.integers(len(options))]


def random_table(rng):
    """The table that should be read, and a label for each time that the file will list."""
    frequency, n = pick(rng, list(LABELS)), rng.integers(26, 45)
    start = pd.Timestamp(rng.integers(1950, 1995), rng.integers(1, 13), 1)
    if frequency == "B":
        index = days = pd.bdate_range(start, periods=n)
    else:
        index = pd.period_range(start, periods=n, freq=frequency)
        index, days = (index.year if frequency == "Y" else index), index.start_time
    width = rng.integers(1, 4)
    values = np.round(rng.normal(size=(n, width)) * 10.0 ** rng.integers(1, 7, size=width), 2)
    values[rng.random(values.shape) < 0.08] = np.nan
    skipped = [] if frequency == "B" else rng.integers(1, n - 1, size=2)
    values[skipped] = np.nan
    form, months = pick(rng, LABELS[frequency]), pick(rng, MONTHS).split()
    labels = {
        i: form.format(y=t.year, yy=t.year % 100, q=t.quarter, m=t.month, d=t.day,
                       name=months[t.month - 1], fraction=t.year + (t.month - 1) / 12)
        for i, t in enumerate(days) if i not in skipped
    }  # fmt: skip
    return pd.DataFrame(values, index, NAMES[:width]), labels


def laid_out(rng, table, labels, write):
    """Rows of cells: down, across or stacked, with the clutter that surrounds real tables."""
    order = list(labels)[:: pick(rng, [1, -1])]
    rows = [["Data", *table], *([labels[i], *map(write, table.iloc[i])] for i in order)]
    shape = pick(rng, ["down", "down", "across", "stacked"])
    if shape == "across":
        rows = [list(row) for row in zip(["Série", *table], *rows[1:], strict=True)]
    elif shape == "stacked" and table.shape[1] > 1:
        stack = ([name, row[0], row[j]] for j, name in enumerate(table, 1) for row in rows[1:])
        rows = [["Série", "Data", "Valor"], *stack]
    if rng.random() < 0.3:
        rows.insert(rng.integers(2, len(rows) + 1), [])
    if rng.random() < 0.3:
        rows = [["", *row, ""] for row in rows]
    above = pick(rng, [[], [["Tabela 7: preços, 1950 a 2020"], []], [["# 3 series; 2 notes"]]])
    return above + rows + pick(rng, [[], [[], ["Fonte: inquérito de 2021"], ["1 Provisional"]]])


def assert_same(read, table):
    assert list(read.columns) == list(table.columns)
    assert list(read.index) == list(table.index)
    np.testing.assert_array_equal(read, table)


@pytest.mark.parametrize("seed", range(150))
def test_text_comes_back(seed):
    rng = np.random.default_rng(seed)
    table, labels = random_table(rng)
    encoding = pick(rng, ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    decimal, thousands = pick(rng, [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0")])
    minus = pick(rng, "-" if encoding == "cp1252" else "-−")
    form = pick(rng, ["{}", "{}", "{}%", "R$ {}", "{} €"])
    absent = pick(rng, ["", "NA", "...", "-", ":", "#N/A", "n.d.", "NaN"])

    def write(value):
        marks = str.maketrans({".": decimal, ",": thousands, "-": minus})
        return absent if np.isnan(value) else form.format(f"{value:,.2f}".translate(marks))

    text = io.StringIO()
    csv.writer(
        text,
        delimiter=pick(rng, ",;\t"),
        lineterminator=pick(rng, ["\n", "\r\n", "\r"]),
        quoting=pick(rng, [csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(laid_out(rng, table, labels, write))
    assert_same(ss.read_table(text.getvalue().encode(encoding)), table)


def written_by_r(table, sep, row_names):
    """As write.csv does it, or write.csv2 if `sep` is a semicolon: text quoted, numbers bare."""
    lines = [sep.join(f'"{name}"' for name in [""] * row_names + list(table))]
    for i, (label, *values) in enumerate(table.itertuples(index=False), 1):
        numbers = [f"{value:.15g}".replace(".", "," if sep == ";" else ".") for value in values]
        lines.append(sep.join([f'"{i}"'] * row_names + [f'"{label}"', *numbers]))
    return "\n".join(lines) + "\n"


def written_by_csv(table, sep, quoting):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=sep, quoting=quoting, escapechar="\\")
    writer.writerows([list(table), *table.itertuples(index=False)])
    return text.getvalue()


@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize("decimals", [0, 2])
@pytest.mark.parametrize("form", ["%Y", "%Y-%m", "%Y-%m-%d", "%b %Y", "%Y-%m-%d %H:%M:%S"])
def test_what_pandas_the_csv_module_and_r_write_comes_back(form, decimals, width):
    rng = np.random.default_rng([len(form), decimals, width])
    times = pd.date_range("1961", periods=14, freq="YS" if form == "%Y" else "MS")
    values = rng.uniform(-0.1, 1, (14, width)) * 10.0 ** rng.integers(2, 5)
    values = values.round(decimals) if decimals else values.astype(int)
    table = pd.DataFrame(values, columns=["Visitors", "Net sales"][:width])
    table.insert(0, "Month", times.strftime(form))
    texts = [written_by_r(table, sep, names) for sep in ",;" for names in (False, True)]
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC, csv.QUOTE_NONE):
        for sep in ",;\t":
            texts.append(written_by_csv(table, sep, quoting))
            texts += [table.to_csv(sep=sep, quoting=quoting, index=i) for i in (False, True)]
    for text in texts:
        read = ss.read_table(text.encode())
        assert list(read) == list(table)[1:] and str(read.index[0])[:4] == "1961", text
        np.testing.assert_array_equal(read, values, text)


def workbook(kind, sheets):
    file = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    style = "DD/MM/YY" if isinstance(cell, datetime.date) else "General"
                    sheet.write(i, j, cell, xlwt.easyxf(num_format_str=style))
        book.save(file)
    else:
        with pd.ExcelWriter(file, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                table = pd.DataFrame([dict(enumerate(row)) for row in rows])
                table.to_excel(writer, sheet_name=name, header=False, index=False)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
@pytest.mark.parametrize("seed", range(8))
def test_workbooks_come_back(kind, seed):
    rng = np.random.default_rng(seed)
    table, labels = random_table(rng)
    rows = laid_out(rng, table, labels, lambda value: "" if np.isnan(value) else float(value))
    assert_same(ss.read_table(workbook(kind, {"Notas": [["Versão", 2]], "Dados": rows})), table)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_workbooks_own_dates_and_numbers_need_no_guess(kind):
    rows = [[datetime.date(2020, 1, 1), 105.125], [datetime.date(2020, 2, 1), "0,5"]]
    data = workbook(kind, {"a": [[1], [2]], "b": rows})
    series = ss.read_series(data, sheet="b")
    assert series.to_dict() == {pd.Period("2020-01"): 105.125, pd.Period("2020-02"): 0.5}
    assert ss.read_series(data, sheet=1).tolist() == [1, 2]
    with pytest.raises(ss.InputError, match="the file has 'a', 'b'"):
        ss.read_series(data, sheet="c")
