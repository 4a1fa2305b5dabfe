"""What the reader refuses, in which words, and that the setting it names does resolve it."""

# ruff: noqa: E501

import ast
import contextlib
import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest

import sslab as ss

GAP = np.nan

# (the file, what the message must say, the settings that resolve it, the values then read)
DOUBTS = [
    ("ano;v\n2000;105.070\n2001;104.460\n", r"'105.070' \(row 2, column 2\).*decimal=','", {"decimal": ","}, [105070, 104460]),
    ("y\tv\n2000\t1,250\n2001\t2,500\n", "decimals or thousands", {"decimal": "."}, [1250, 2500]),
    ("d,v\n02/01/2020,1\n01/02/2020,2\n", "'02/01/2020'.*dayfirst=True", {"dayfirst": False}, [2, 1]),
    ("d,v\n01/01/2020,1\n01/02/2020,2\n01/03/2020,3\n01/05/2020,4\n", "dayfirst", {"dayfirst": True}, [1, 2, 3, GAP, 4]),
    ("year,v\n2000,1\n2001,2\n2001,4\n2002,5\n", "more than once: '2001'.*row 4.*repeated", {"repeated": "mean"}, [1, 3, 5]),
    ("year,v,status\n2000,1,final\n2001,2,early\n2001,4,final\n2002,5,final\n", "'2001'", {"repeated": "last"}, [1, 4, 5]),
    ("year,v\n2000,1\n2001,n.p.\n2002,3\n", r"'n.p.' \(row 3.*missing=", {"missing": ["n.p."]}, [1, GAP, 3]),
    ("v\n1\n2\n3O\n", "'3O'", {"missing": "3O"}, [1, 2, GAP]),
    ("year,v\n2000,1\n2001,inf\n2002,3\n", "'inf'", {"missing": ["inf"]}, [1, GAP, 3]),
    ("year,v\n2000,1\n2001,2 bn\n2002,3\n", "'2 bn'", {"missing": ["2 bn"]}, [1, GAP, 3]),
    ("year;v\n2000;1,5\n2001;2.5\n2002;3\n", "mixes decimal marks", {"missing": ["2.5"]}, [1.5, GAP, 3]),
    ("d,v\n2021-02-27,1\n2021-02-28,2\n2021-02-29,3\n", "'2021-02-29'.*calendar", {"time": False}, [1, 2, 3]),
    ("year,v\n2000,1\n2001,2\n2OO2,3\n", "'2OO2'", {"rows": (2, 3)}, [1, 2]),
    ("year,v\n2000,1\n2001,2\n,3\n2003,4\n", "row 4", {"rows": (2, 3)}, [1, 2]),
    ("Monat,v\nMärz 2020,1\nOktober 2020,2\n", "'Oktober 2020'.*time=False", {"time": False}, [1, 2]),
    ("year,a\n2000,1\n2001,2\n\nyear,b\n2002,7\n2003,8\n", "Another table.*row 5", {"rows": (6, 7)}, [7, 8]),
    ("d;v\n15-jan;1\n16-jan;2\n17-jan;3\n", "no year", {"century": 2000}, [1, 2, 3]),
    ("1,5\n2,7\n3,4\n", "separator=''", {"separator": ""}, [1.5, 2.7, 3.4]),
    ("year,v\n2000,?0.2\n2001,-99.99\n2002,?0.8\n2003,4\n2004,5\n", "'.0.2'", {"missing": ["?0.2", "?0.8"]}, [GAP, GAP, GAP, 4, 5]),
    ("year,v\n1900,1\n" + "".join(f"{y},2\n" for y in range(2001, 2007)), "jump from 1900 to 2001", {"frequency": "year"}, [1, *[GAP] * 100, *[2] * 6]),
    ("year,v\n2000,1\n2001,2\n2002,3\n" + "".join(f"FY{c},4\n" for c in "abcdef"), "6 rows from row 5", {"rows": (2, 4)}, [1, 2, 3]),
    ("1 5 3\n2 4 6\n5 3 4\n2\n", "run on", {"layout": "wrapped"}, [1, 5, 3, 2, 4, 6, 5, 3, 4, 2]),
]  # fmt: skip


@pytest.mark.parametrize(("text", "message", "settings", "values"), DOUBTS)
def test_a_doubt_is_named_and_a_setting_resolves_it(text, message, settings, values):
    with pytest.raises(ss.InputError, match=message):
        ss.read_series(text.encode())
    np.testing.assert_array_equal(ss.read_series(text.encode(), **settings), values)


@pytest.mark.parametrize(("text", "settings"), [(doubt[0], doubt[2]) for doubt in DOUBTS])
def test_every_setting_that_a_question_spells_out_gives_a_reading(text, settings):
    with pytest.raises(ss.InputError) as refusal:
        ss.read_table(text.encode())
    offers = re.findall(r"(\w+)=(\[.*?\]|\(.*?\)|'[^']*'|\w+)", str(refusal.value))
    assert offers or all(name in str(refusal.value) for name in settings)
    for name, value in offers:
        assert ss.read_table(text.encode(), **{name: ast.literal_eval(value)}).count().sum() > 1


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("year,a,b\n2000,1,2\n2001,3,4\n", {"calendar": True}),
        ("v\n1\n2\n", {"frequency": "month"}),
        ("v\n1\n2\n", {"sheet": "Data"}),
        ("year,v\n2000,1\n2001,2\n", {"century": 1800}),
        ("c,2000,2001\nA,1,2\n", {"layout": "across", "time": "c"}),
    ],
)
def test_a_setting_that_can_do_nothing_is_an_error(text, settings):
    with pytest.raises(ss.InputError, match=f"{[*settings][-1]}=.* has no effect"):
        ss.read_table(text.encode(), **settings)


def test_cells_that_still_hold_a_separator_are_questioned():
    text = b"1.5 2.5\t103.25\t7.125\n4.5 5.5\t106.25\t8.125\n7.5 8.5\t109.25\t9.125\n"
    with pytest.raises(ss.InputError, match=r"'1\.5 2\.5'.*separator=' '"):
        ss.read_table(text)
    assert ss.read_table(text, separator=" ").iloc[0].tolist() == [1.5, 2.5, 103.25, 7.125]


def test_a_split_that_leaves_mostly_gaps_is_questioned():
    rows = (f"{who},{2000 + i + k},{i}\n" for i, who in enumerate("ABCDEFGHIJKL") for k in (0, 1))
    text = ("clerk,year,v\n" + "".join(rows)).encode()
    with pytest.raises(ss.InputError, match=r"mostly gaps.*by=\[1\].*by=\[\] and repeated='mean'"):
        ss.read_table(text)
    assert ss.read_table(text, by=[1]).shape == (13, 12)
    assert ss.read_series(text, by=[], repeated="mean").tolist()[:3] == [0, 0.5, 1.5]


def test_settings_that_only_agree_with_the_file_pass():
    agreed = {"decimal": ".", "dayfirst": False, "century": 2000, "calendar": False, "sheet": 1}
    agreed |= {"repeated": "mean", "empty_rows": "gap", "missing": ["?"], "frequency": "year"}
    assert ss.read_series(b"year,v\n2000,1\n2001,2\n", **agreed).tolist() == [1, 2]


def test_a_likely_code_for_a_gap_is_pointed_out():
    text = b"year,spots\n2000,-1\n2001,65\n2002,-1\n2003,0\n"
    assert "missing=['-1']" in ss.read_series(text).attrs["notes"][0]
    np.testing.assert_array_equal(ss.read_series(text, missing=["-1"]), [GAP, 65, GAP, 0])


def test_too_many_dates_are_refused_before_the_file_is_split():
    hours = np.datetime64("1950-01-01T00:00") + np.arange(101_000) * 60
    data = (",1.5\n".join(hours.astype(str)) + ",1.5\n").encode()
    with pytest.raises(ss.InputError, match="at least 100,001 observations"):
        ss.read_table(data)


# (the file, settings, the values without them, the values with them)
OVERRIDES = [
    ("v\n1\n\n2\n", {"empty_rows": "gap"}, [1, 2], [1, GAP, 2]),
    ("v\n1\n-999\n2\n", {"missing": []}, [1, GAP, 2], [1, -999, 2]),
    ("v\n1\n-9.0\n2\n", {"missing": [-9]}, [1, -9, 2], [1, GAP, 2]),
    ("y;v\n2000;1,250\n2001;2,500\n", {"decimal": "."}, [1.25, 2.5], [1250, 2500]),
    ("y,v\n2000,1\n2002,2\n", {"frequency": "listed"}, [1, GAP, 2], [1, 2]),
    ("d,v\n2021-01-08,1\n2021-01-11,2\n", {"frequency": "day"}, [1, 2], [1, GAP, GAP, 2]),
    ("p,v\n2019,9\n2019Q1,1\n2019Q2,2\n", {"frequency": "year"}, [1, 2], [9]),
    ("7\n1\n2\n", {"header": 1}, [7, 1, 2], [1, 2]),
    ("t,v\n2,5\n1,6\n3,7\n", {"time": False}, [6, 5, 7], [5, 6, 7]),
    ("y,Q1,Q2,Q3,Q4,all\n2000,1,2,3,4,10\n2001,5,6,7,8,26\n", {"calendar": True}, [10, 26], [*range(1, 9)]),
    ("c,y,v\nA,2000,1\nB,2001,2\n", {"by": "c"}, [1, 2], [GAP, 2]),
]  # fmt: skip


@pytest.mark.parametrize(("text", "settings", "guessed", "told"), OVERRIDES)
def test_a_setting_overrides_a_guess(text, settings, guessed, told):
    np.testing.assert_array_equal(ss.read_table(text.encode()).iloc[:, -1], guessed)
    np.testing.assert_array_equal(ss.read_table(text.encode(), **settings).iloc[:, -1], told)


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


def test_the_limits():
    assert len(ss.read_series(b"1\n" * 100_000)) == 100_000
    packed, book, stray = io.BytesIO(), openpyxl.Workbook(), io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(100_000_001))
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(stray)
    for data, limit in [
        (b"1\n" * 100_001, "100,000"),
        (b"t,v\n1,1\n2,1\n3,1\n4,1\n900000,1\n", "100,000"),
        (bytes(20_000_001), "20,000,000"),
        (gzip.compress(bytes(20_000_001), 1), "20,000,000"),
        (packed.getvalue(), "100,000,000"),
        (stray.getvalue(), "5,000,000"),
    ]:
        with pytest.raises(ss.InputError, match=f"limit of {limit}"):
            ss.read_table(data)


def test_a_mangled_file_is_read_or_refused_but_never_crashes():
    rng = np.random.default_rng(0)
    files = [text for text, *_ in DOUBTS + OVERRIDES] + [";2019;;2020\n;T3;T4;T1\nPIB;1;2;3\n"]
    pieces = [*',;\t\n "-./#0', "2001", "jan", "Total", "\n\n", "1e999", ""]
    read = 0
    for _ in range(600):
        text = list(files[rng.integers(len(files))])
        for place in rng.integers(len(text), size=rng.integers(1, 5)):
            text[place] = pieces[rng.integers(len(pieces))]
        with contextlib.suppress(ss.InputError):
            table = ss.read_table("".join(text).encode())
            assert table.index.is_monotonic_increasing and not np.isinf(table.to_numpy()).any()
            read += 1
    assert read > 50
