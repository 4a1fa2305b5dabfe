"""What the reader refuses or remarks on, and how a setting overrides a guess."""

# ruff: noqa: E501

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pytest

import sslab as ss

GAP = np.nan


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def test_settings_that_only_agree_with_the_file_pass():
    agreed = {"decimal": ".", "calendar": False, "sheet": 1, "repeated": "mean"}
    agreed |= {"empty_rows": "gap", "missing": ["?"], "frequency": "year"}
    series = ss.read_series(b"year,v\n2000,1\n2001,2\n", **agreed)
    assert series.tolist() == [1, 2] and not series.attrs["notes"]


@pytest.mark.parametrize(
    "setting",
    [{"separator": ";"}, {"encoding": "cp1252"}, {"decimal": ","}, {"dayfirst": True}, {"century": 1800}],
)  # fmt: skip
def test_a_needless_setting_is_pointed_out_and_the_reading_stands(setting):
    with pytest.warns(UserWarning, match=f"{next(iter(setting))}=.* has no effect") as caught:
        series = ss.read_series(workbook([["year", "v"], [2000, 1.5], [2001, 2]]), **setting)
    assert series.to_dict() == {2000: 1.5, 2001: 2} and caught[0].filename == __file__
    assert series.attrs["notes"] == [str(caught[0].message)]


@pytest.mark.parametrize(
    ("values", "code"),
    [([-1, 65, -1, 0], -1), ([5, -99, 7], -99), ([0.2, -9.99, 0.3], -9.99), ([2.6, -200, 1, -200], -200), ([4, 9999, 6], 9999)],
)  # fmt: skip
def test_a_doubtful_code_for_a_gap_is_kept_and_pointed_out(values, code):
    text = "\n".join(map(str, ["v", *values])).encode()
    series = ss.read_series(text)
    assert series.tolist() == values and f"missing=['{code}']" in series.attrs["notes"][-1]
    gaps = ss.read_series(text, missing=[str(code)]).isna()
    assert gaps.tolist() == [value == code for value in values]


def test_ordinary_extremes_are_not_taken_for_codes():
    series = ss.read_series(b"year,v\n2000,-99\n2001,-70\n2002,99\n2003,-99\n")
    assert series.tolist() == [-99, -70, 99, -99] and not series.attrs["notes"]


def test_a_list_of_marks_takes_the_place_of_the_usual_codes():
    series = ss.read_series(b"v\n1\n-999\nn.p.\n2\n", missing=["n.p."])
    np.testing.assert_array_equal(series, [1, -999, GAP, 2])
    assert "missing=['n.p.', '-999']" in series.attrs["notes"][-1]


def test_a_workbooks_empty_margins_count_as_rows_and_columns():
    data = workbook(
        [[], [None, "year", "v"], [None, 2000, 1], [None, 2001, "oops"], [None, 2002, 3]]
    )
    with pytest.raises(ss.InputError, match="row 4, column 3"):
        ss.read_table(data)


@pytest.mark.slow
def test_too_long_a_sheet_is_refused_before_it_is_all_read():
    with pytest.raises(ss.InputError, match=r"at least 100,\d+ observations"):
        ss.read_table(workbook([[1.5]] * 100_200))


def long_file(shape, n):
    hours = np.datetime64("1950-01-01T00:00") + np.arange(n) * 60
    stamps = hours.astype(str).tolist()
    rows = {
        "dates": lambda: (f"{t},1.5" for t in stamps),
        "parts": lambda: (f"{t[:4]} {t[5:7]} {t[8:10]} {t[11:13]} 1.5" for t in stamps),
        "steps": lambda: ["t,y", *(f"{i},1.5" for i in range(n))],
        "undated": lambda: ["a;b", *["1,5;7"] * n],
        "one row": lambda: [",".join(["1.5"] * n)],
        "across": lambda: [",".join(["place", *stamps]), "A" + ",1.5" * n],
        "wrapped": lambda: ["1.5 " * 10] * (n // 10),
        "stacked": lambda: ["id,t,y", *(f"s{i % 2500},{i // 2500},1.5" for i in range(n))],
    }
    return "\n".join(rows[shape]()).encode()


@pytest.mark.slow
@pytest.mark.parametrize(
    "shape", ["dates", "parts", "steps", "undated", "one row", "across", "wrapped"]
)
def test_too_long_a_series_is_refused_before_the_file_is_split(shape):
    with pytest.raises(ss.InputError, match=r"at least 100,\d+ observations"):
        ss.read_table(long_file(shape, 101_000), layout="wrapped" if shape == "wrapped" else None)


@pytest.mark.slow
def test_a_long_file_of_short_series_or_with_few_rows_chosen_is_read():
    assert ss.read_table(long_file("stacked", 102_500)).shape == (41, 2500)
    assert len(ss.read_table(long_file("steps", 101_000), rows=(2, 51))) == 50


# (the file, settings, the values without them, the values with them)
OVERRIDES = [
    ("v\n1\n\n2\n", {"empty_rows": "gap"}, [1, 2], [1, GAP, 2]),
    ("v\n1\n-999\n2\n", {"missing": []}, [1, GAP, 2], [1, -999, 2]),
    ("v\n1\n-9.0\n2\n", {"missing": [-9]}, [1, -9, 2], [1, GAP, 2]),
    ("y;v\n2000;1,250\n2001;2,500\n", {"decimal": "."}, [1.25, 2.5], [1250, 2500]),
    ("y,v\n2000,1\n2002,2\n", {"frequency": "listed"}, [1, GAP, 2], [1, 2]),
    ("d,v\n2021-01-08,1\n2021-01-11,2\n", {"frequency": "day"}, [1, 2], [1, GAP, GAP, 2]),
    ("p,v\n2019,9\n2019Q1,1\n2019Q2,2\n", {"frequency": "year"}, [1, 2], [9]),
    ("id,year,y\n1,2000,1.5\n1,2001,2\n1,2002,3\n2,2000,4\n2,2001,5\n2,2002,6\n", {"header": False}, [4, 5, 6], [4, 5, 6]),
    ("7\n1\n2\n", {"header": 1}, [7, 1, 2], [1, 2]),
    ("t,v\n2,5\n1,6\n3,7\n", {"time": False}, [6, 5, 7], [5, 6, 7]),
    ("y,Q1,Q2,Q3,Q4,all\n2000,1,2,3,4,10\n2001,5,6,7,8,26\n", {"calendar": True}, [10, 26], [*range(1, 9)]),
    ("c,y,v\nA,2000,1\nB,2001,2\n", {"by": "c"}, [1, 2], [GAP, 2]),
]  # fmt: skip


@pytest.mark.parametrize(("text", "settings", "guessed", "told"), OVERRIDES)
def test_a_setting_overrides_a_guess(text, settings, guessed, told):
    np.testing.assert_array_equal(ss.read_table(text.encode()).iloc[:, -1], guessed)
    np.testing.assert_array_equal(ss.read_table(text.encode(), **settings).iloc[:, -1], told)


@pytest.mark.parametrize("settings", [{}, {"encoding": "utf-8"}])
def test_a_name_in_two_encodings_is_one_series(settings):
    rows = [
        f"{name},{2000 + i},{i + k}\n" for i in range(4) for k, name in enumerate(["Pará", "Acre"])
    ]
    older, newer = "".join(["state,year,value\n", *rows[:4]]), "".join(rows[4:])
    table = ss.read_table(older.encode() + newer.encode("cp1252"), **settings)
    assert table.to_dict("list") == {"Pará": [0, 1, 2, 3], "Acre": [1, 2, 3, 4]}
    assert "the first in line 6" in " ".join(table.attrs["notes"])
    with pytest.raises(ss.InputError, match="Set encoding='cp1252'"):
        ss.read_table((older + newer).encode("cp1252"), encoding="utf-8")


def test_cp1252_that_chances_to_look_like_utf8_is_read_as_it_is():
    assert ss.read_series("ano;“MAÇÃ”\n2000;1\n2001;2\n".encode("cp1252")).name == "“MAÇÃ”"


def test_guesses_and_changes_are_reported():
    text = "Título\nmês;preço\nabr/20;1,5 p\nfev/20;...\njan/20;2\n"
    series = ss.read_series(text.encode("cp1252"))
    assert series.attrs["guesses"] == {
        "encoding": "cp1252", "separator": ";", "layout": "down", "rows": (3, 5), "header": 2,
        "time": [1], "century": 2000, "frequency": "month", "decimal": ",",
    }  # fmt: skip
    notes = " ".join(series.attrs["notes"])
    assert all(part in notes for part in ("Título", "newest first", "2020-03", "'...'", "'1,5 p'"))
    assert str(ss.read_series(text.encode(), century=1900).index[0]) == "1920-01"


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        (b"", {}, "empty"),
        (b"year,value\n", {}, "no numbers"),
        (b"%PDF-1.7 1 0 obj", {}, "PDF"),
        (b'[{"year": 2000, "v": 1}]', {}, "JSON"),
        (b"<!DOCTYPE html><html><body>Error 404</body></html>", {}, "web page"),
        (bytes(range(256)), {}, "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", {}, "damaged"),
        (b"year,v\n2000,1,5\n2001,2,5\n", {}, "Row 2 has 3 cells"),
        (b"year a b\n2000 1 2\n2001 3\n2002 4 5\n", {}, "Row 3 has 2 cells"),
        (b"year,a,b\n2000,1,2\n2001,3,4\n", {}, "2 series: 'a', 'b'"),
        (b"year,price\n2000,1\n2001,3\n", {"column": "prise"}, "Try 'price'"),
        (b"1\n2\n", {"column": 2}, "from 1 to 1"),
        (b"t,v\n1,1\n2,1\n3,1\n4,1\n900000,1\n", {}, "limit of 100,000"),
        (b"1\n2\n", {"seperator": ","}, "Try separator"),
        (b"1\n2\n", {"decimal": ";"}, "decimal must be"),
        (b"1\n2\n", {"encoding": "klingon"}, "encoding must be"),
        (b"1\n2\n", {"rows": (5, 9)}, "end on row"),
        ("no/such/file.csv", {}, "cannot be opened"),
        (3, {}, "path or bytes"),
    ],
)
def test_what_cannot_be_read_is_refused_in_words(source, settings, message):
    with pytest.raises(ss.InputError, match=message):
        ss.read_series(source, **settings)


@pytest.mark.slow
def test_the_limits():
    assert len(ss.read_series(b"1\n" * 100_000)) == 100_000
    packed, book, stray = io.BytesIO(), openpyxl.Workbook(), io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(100_000_001))
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(stray)
    for data, limit in [
        (b"1\n" * 100_001, "100,000"),
        (bytes(20_000_001), "20,000,000"),
        (gzip.compress(bytes(20_000_001), 1), "20,000,000"),
        (packed.getvalue(), "100,000,000"),
        (stray.getvalue(), "5,000,000"),
    ]:
        with pytest.raises(ss.InputError, match=f"limit of {limit}"):
            ss.read_table(data)
