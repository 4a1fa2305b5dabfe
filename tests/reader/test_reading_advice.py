"""Every question that the reader can ask, with each piece of its advice followed to the end."""

# ruff: noqa: E501

import ast
import io
import re
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import sslab as ss
from sslab.reader import settings

GAP = np.nan
READER = Path(settings.__file__).parent
TWO = "year,v\n2000,1\n2001,2\n"
SETTING = r"\w+=(?:\[.*?\]|\(.*?\)|'[^']*'|\w+)"


def zipped(text):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("data.csv", text)
    return file.getvalue()


def repeats(mean, first, last, every):
    return {
        "repeated='mean'": mean,
        "repeated='first'": first,
        "repeated='last'": last,
        "time=False": every,
    }


# (the file, the settings given, what the message says, the last column's values after each advice)
# Advice that is only put in words, such as to leave a setting out, is marked with a ~.
QUESTIONS = [
    ("ano;v\n2000;105.070\n2001;104.460\n", "", r"'105.070' \(row 2, column 2\)", {"decimal=','": [105070, 104460], "decimal='.'": [105.07, 104.46]}),
    ("y\tv\n2000\t1,250\n2001\t2,500\n", "", "decimals or thousands", {"decimal='.'": [1250, 2500], "decimal=','": [1.25, 2.5]}),
    ("y;v\n2000;1,5\n2001;2\n", "decimal='.'", "'1,5'", {"decimal=','": [1.5, 2]}),
    ("year;v\n2000;1,5\n2001;2.5\n2002;3\n", "", "mixes decimal marks", {"~missing=['2.5']": [1.5, GAP, 3]}),
    ("year,v\n2000,1\n2001,n.p.\n2002,3\n", "", r"'n.p.' \(row 3", {"missing=['n.p.']": [1, GAP, 3]}),
    ("v\n1\n2\n3O\n", "", "'3O'", {"missing=['3O']": [1, 2, GAP]}),
    ("year,v\n2000,1\n2001,inf\n2002,3\n", "", "'inf'", {"missing=['inf']": [1, GAP, 3]}),
    ("year,v\n2000,1\n2001,2 bn\n2002,3\n", "", "'2 bn'", {"missing=['2 bn']": [1, GAP, 3]}),
    ("year,v\n2000,?0.2\n2001,-99.99\n2002,?0.8\n2003,4\n2004,5\n", "", "'.0.2'", {"missing=['?0.2', '?0.8', '-99.99']": [GAP, GAP, GAP, 4, 5]}),
    ("d,v\n02/01/2020,1\n01/02/2020,2\n", "", "'02/01/2020'", {"dayfirst=False": [2, 1], "dayfirst=True": [1, 2]}),
    ("d,v\n01/01/2020,1\n01/02/2020,2\n01/03/2020,3\n01/05/2020,4\n", "", "month first", {"dayfirst=True": [1, 2, 3, GAP, 4], "dayfirst=False": [1, 2, 3, GAP, 4]}),
    ("year,v\n2000,1\n2001,2\n2001,4\n2002,5\n", "", "more than once: '2001'.*row 4", repeats([1, 3, 5], [1, 2, 5], [1, 4, 5], [1, 2, 4, 5])),
    ("year,v,status\n2000,1,final\n2001,2,early\n2001,4,final\n2002,5,final\n", "", "'2001'", repeats([1, 3, 5], [1, 2, 5], [1, 4, 5], [1, 2, 4, 5]) | {"~by='status'": [GAP, 2, GAP]}),
    ("d,v\n2021-02-27,1\n2021-02-28,2\n2021-02-29,3\n", "", "'2021-02-29'.*calendar", {"time=False": [1, 2, 3]}),
    ("year,v\n2000,1\n2001,2\n2OO2,3\n", "", "'2OO2'", {"rows=(2, 3)": [1, 2], "time=False": [1, 2, 3]}),
    ("year,v\n2000,1\n2001,2\n,3\n2003,4\n", "", "row 4", {"time=False": [1, 2, 3, 4]}),
    ("Monat,v\nMärz 2020,1\nOktober 2020,2\n", "", "'Oktober 2020'", {"time=False": [1, 2]}),
    ("d;v\n15-jan;1\n16-jan;2\n17-jan;3\n", "", "no year", {"century=2000": [1, 2, 3], "time=False": [1, 2, 3]}),
    ("date,time,v\n" + "".join(f"2020-01-0{d},{h} pm,{d}{h}\n" for d in (1, 2, 3) for h in (5, 6)), "", "could not be joined", {"time=False": [15, 16, 25, 26, 35, 36], "by=[2]": [16, 26, 36]}),
    ("year,season,v\n" + "".join(f"{2000 + i // 4},{i % 4 + 1},{i}.5\n" for i in range(12)), "", "counts up to 4", {"time=[1, 2]": np.arange(12) + 0.5, "by=[2]": [3.5, 7.5, 11.5]}),
    ("year,v\n1900,1\n" + "".join(f"{y},2\n" for y in range(2001, 2007)), "", "jump from 1900 to 2001", {"frequency='year'": [1, *[GAP] * 100, *[2] * 6]}),
    ("clerk,year,v\n" + "".join(f"{who},{2000 + i + k},{i}\n" for i, who in enumerate("ABCDEFGHIJKL") for k in (0, 1)), "", "mostly gaps", {"by=[1]": [*[GAP] * 11, 11, 11], "by=[] and repeated='mean'": [0, *np.arange(11) + 0.5, 11]}),
    ("name,year\nA,2001\nB,2002\nC,2003\n", "time='year'", "No column of numbers", {"time=False": [2001, 2002, 2003]}),
    ("year,a\n2000,1\n2001,2\n\nyear,b\n2002,7\n2003,8\n", "", "Another table.*row 5", {"rows=(2, 4)": [1, 2], "~rows=(6, 7)": [7, 8]}),
    ("year,v\n2000,1\n2001,2\n2002,3\n" + "".join(f"FY{c},4\n" for c in "abcdef"), "", "6 rows from row 5", {"rows=(2, 4)": [1, 2, 3]}),
    ("1,5\n2,7\n3,4\n", "", "decimal comma", {"separator=''": [1.5, 2.7, 3.4], "separator=','": [5, 7, 4]}),
    ("1.5 2.5\t103.25\t7.125\n4.5 5.5\t106.25\t8.125\n7.5 8.5\t109.25\t9.125\n", "", "'1.5 2.5'", {"separator=' '": [7.125, 8.125, 9.125]}),
    ("year,v\n2000,1,5\n2001,2,6\n", "", "Row 2 has 3 cells", {"header=False": [5, 6]}),
    ("1 5 3\n2 4\n5 3 4\n2 7 1\n", "", "Row 2 has 2 cells", {"layout='wrapped'": [1, 5, 3, 2, 4, 5, 3, 4, 2, 7, 1]}),
    ("1 5 3\n2 4 6\n5 3 4\n2\n", "", "run on", {"layout='wrapped'": [1, 5, 3, 2, 4, 6, 5, 3, 4, 2], "layout='down'": [3, 6, 4, GAP]}),
    ("year,v\nA,7\nB,2\n", "layout='across'", "No row of dates", {"layout='down'": [7, 2]}),
    ("place,2001,a,b\nA,7,,\n", "layout='across'", "No row of dates", {"~header=1": [7], "layout='down'": [2001, 7]}),
    ("d,v\n2000-01,1\n2000-02,2\n", "separator=';'", "no numbers", {"~separator=None": [1, 2]}),
    (TWO, "header=3", "below row 3", {"~header=1": [1, 2], "~header=None": [1, 2]}),
    (TWO, "rows=(5, 9)", "end on row 3", {"~rows=(2, 3)": [1, 2]}),
    (TWO + "\n\n", "rows=(4, 5)", "hold no data", {"~rows=None": [1, 2]}),
    (TWO, "time=3", "from 1 to 2", {"~time=1": [1, 2]}),
    (TWO, "time='yeer'", "Try 'year'", {"~time='year'": [1, 2]}),
    ("year,ab,AB\n2000,1,3\n2001,2,4\n", "by='Ab'", "fits 'ab', 'AB'", {"~by='ab'": [GAP, 4]}),
    ("año,v\n2000,1\n2001,2\n", "encoding='ascii'", "not text in ascii", {"encoding='utf-8'": [1, 2]}),
    (TWO, "encoding='klingon'", "such as 'utf-8'", {"~encoding='utf-8'": [1, 2]}),
    (zipped(TWO), "sheet='Data'", "has 'data.csv'", {"~sheet='data.csv'": [1, 2]}),
    (TWO, "sheet='Data'", "no effect", {"~sheet=None": [1, 2]}),
    (TWO, "calendar=True", "no effect", {"~calendar=None": [1, 2]}),
    ("v\n1\n2\n", "frequency='month'", "no effect", {"~frequency=None": [1, 2]}),
    ("c,2000,2001\nA,1,2\n", "layout='across' and time='c'", "no effect", {"~time=None": [1, 2]}),
]  # fmt: skip


def parsed(advice):
    pairs = (one.split("=", 1) for one in re.findall(SETTING, advice))
    return {name: ast.literal_eval(value) for name, value in pairs}


def spelled_out(message):
    """The settings that a message offers. Those joined by "and" are one offer."""
    return set(
        re.findall(f"{SETTING}(?: and {SETTING})*", re.sub(f"^{SETTING} has no", "", message))
    )


def read(text, given):
    return ss.read_table(text if isinstance(text, bytes) else text.encode(), **given)


@pytest.mark.parametrize(
    ("text", "given", "says", "readings"), QUESTIONS, ids=[one[2] for one in QUESTIONS]
)
def test_each_piece_of_advice_gives_the_right_reading(text, given, says, readings):
    with pytest.raises(ss.InputError, match=says) as refusal:
        read(text, parsed(given))
    assert spelled_out(str(refusal.value)) == {one for one in readings if one[0] != "~"}
    for advice, values in readings.items():
        table = read(text, parsed(given) | parsed(advice))
        np.testing.assert_array_equal(table.iloc[:, -1], values, advice)


def test_no_question_is_left_out_above(monkeypatch):
    """A question is an `Unsettled`. Each line of the reader that makes one must have been run."""
    reached, make = set(), settings.Unsettled.__init__

    def recording(self, *arguments):
        callers = sys._getframe(1), sys._getframe(2)
        reached.update((Path(one.f_code.co_filename).name, one.f_lineno) for one in callers)
        make(self, *arguments)

    monkeypatch.setattr(settings.Unsettled, "__init__", recording)
    for text, given, *_ in QUESTIONS:
        with pytest.raises(settings.Unsettled):
            read(text, parsed(given))
    written = {
        (path.name, node.lineno)
        for path in READER.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("Unsettled", "Idle", "idle")
    }
    assert len(written) > 25 and written - reached == set()


def test_the_column_offered_is_the_main_series():
    data = b"date,month,v\n2000-01,1,5\n2000-02,2,6\n2000-03,3,8\n"
    with pytest.raises(ss.InputError) as refusal:
        ss.read_series(data)
    assert ss.read_series(data, **parsed(str(refusal.value))).tolist() == [5, 6, 8]


@pytest.mark.slow
def test_a_mangled_file_never_crashes_and_no_advice_leads_back_to_its_question():
    rng = np.random.default_rng(0)
    files = [text for text, given, *_ in QUESTIONS if not given and len(text) < 100]
    files.append(";2019;;2020\n;T3;T4;T1\nPIB;1;2;3\n")
    pieces = [*',;\t\n "-./#0', "2001", "jan", "Total", "\n\n", "1e999", ""]
    tables = 0
    for _ in range(200):
        text = list(files[rng.integers(len(files))])
        for place in rng.integers(len(text), size=rng.integers(1, 5)):
            text[place] = pieces[rng.integers(len(pieces))]
        text = "".join(text)
        try:
            table = read(text, {})
        except ss.InputError as refusal:
            for advice in spelled_out(str(refusal)):
                try:
                    read(text, parsed(advice))
                except ss.InputError as again:
                    assert advice not in spelled_out(str(again)), text
        else:
            assert table.index.is_monotonic_increasing and not np.isinf(table.to_numpy()).any()
            tables += 1
    assert tables > 20
