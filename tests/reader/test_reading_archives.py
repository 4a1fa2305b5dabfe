"""Look-alikes of the files in public archives and teaching sets. Numbers and words are invented."""

# ruff: noqa: E501

import ast
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sslab as ss
from sslab.labs.common.picker import SeriesPicker

AWKWARD = Path(__file__).parent / "awkward"
Y = np.round(50 + 9 * np.sin(np.arange(72) / 5) + np.random.default_rng(1).normal(size=72), 1)
MONTHS = pd.date_range("2001-01-01", periods=72, freq="MS")
DAYS = pd.date_range("2001-12-01", periods=72)
HOURS = pd.date_range("2001-03-30 05:00", periods=72, freq="h")
WEEKS = pd.date_range("2001-05-07", periods=72, freq="7D")
QUARTERS = pd.date_range("2001-01-01", periods=72, freq="QS")
NAMES = [f"{t:%b}" for t in MONTHS[:12]]
CLOCK = "2001-03-30 05:00:00"


def listed(times, form, above="", below=""):
    """A line for each time. The form may use t, its fraction of years f, the count i and y."""
    fractions = times.year + (times.day_of_year - 0.5 + 14 * (times is MONTHS)) / 365
    rows = zip(times, fractions, Y, strict=True)
    lines = (
        form.format(t=t, f=f, y=y, i=i, n=40000 + (t - times[0]).days, w=t.isocalendar())
        for i, (t, f, y) in enumerate(rows, 1)
    )
    return above + "\n".join(lines) + "\n" + below


def gridded(width, start, cell, above="", below="", end=""):
    """`width` values to a line, after a start that may use the year."""
    rows = enumerate(Y.reshape(-1, width), 2001)
    return (
        above
        + "".join(
            start.format(year) + "".join(map(cell.format, row)) + end + "\n" for year, row in rows
        )
        + below
    )


def remarked(text, remark, rows=3):
    lines = text.splitlines()
    return "\n".join(lines[:-rows] + [line + remark for line in lines[-rows:]])


# name: (the file, the first time of its first series, the setting that a question must offer)
FILES = {
    "gas, text": (listed(MONTHS, " {t.year} {t.month:4} {f:11.4f} {y:11.2f}   48.00   -1  -9.99", "# Free to use.\n#\n#       decimal   monthly  de-season  #days  st.dev\n#        date     average    alized      of days\n"), "2001-01", ""),
    "gas, csv": (listed(MONTHS, "{t.year},{t.month},{f:.4f},{y},4{i},-1", "# Free to use, with credit\nyear,month,decimal date,average,deseasonalized,ndays\n"), "2001-01", ""),
    "gas, weekly": (listed(WEEKS, " {t.year} {t.month:3} {t.day:3} {f:10.4f} {y:9.2f}  6  -999.99", "#  Start of week   molfrac   (-999.99 = no data)\n# (yr, mon, day, decimal) (ppm) #days 1 yr ago\n"), "2001-05-07", ""),
    "gas, four columns of time": (listed(MONTHS, "{t.year}, {t:%m},   {n}, {f:.4f},   {y},  -99.99,  4{i}.5", '" Readings at the pier, 1-4 give dates "\n\n  Yr, Mn,    Date,      Date,     GAS,seasonally, fit\n    ,   ,        ,          ,        ,  adjusted,    \n    ,   ,   Excel,          ,   [ppm],    [ppm] , [ppm]\n'), "2001-01", ""),
    "spots, monthly text": (remarked(listed(MONTHS, "{t:%Y %m} {f:.3f} {y:6.1f}  -1.0    -1"), " *"), "2001-01", ""),
    "spots, daily csv": (listed(DAYS, "{t:%Y;%m;%d};{f:.3f};{y:5}; -1.0;   0;1"), "2001-12-01", ""),
    "spots, with row numbers": (listed(MONTHS + pd.offsets.MonthEnd(), "{i},{t:%Y-%m-%d},{y}", ",Date,Monthly Mean\n"), "2001-01", ""),
    "weather station": (remarked(listed(MONTHS, "   {t.year} {t.month:3} {y:6.1f}    ---    8{t.month:02}.0#", "Northport\nLocation 5078E 1767N, Lat 51.4 Lon -0.4, 25m amsl\nA * marks an estimate.\n   yyyy  mm   tmax     af     sun\n              degC   days   hours\n"), "  Provisional"), "2001-01", ""),
    "temperatures with a yearly mean": (gridded(12, " {}", "{:6.1f}", "MONTHLY MEANS (DEGREES C)\n1659-1973 SMITH (1974)\n\n     " + "".join(f"{n.upper():>6}" for n in NAMES) + "    YEAR\n\n", end="   50.25"), "2001-01", "calendar"),
    "climate index": (gridded(12, " {}", "{:7.2f}", " 2001   2006\n", "  -99.99\n Index of the north sea\n see the list for 2 more\n"), "2001-01", ""),
    "running seasons": ("SEAS YR TOTAL\n" + "".join(f"{'DJFMAMJJASONDJ'[i % 12 :][:3]} {2001 + i // 12} {y}\n" for i, y in enumerate(Y)), "2001-01", ""),
    "months by number": (gridded(12, "{}", ",{}", "Year,1,2,3,4,5,6,7,8,9,10,11,12\n"), "2001-01", ""),
    "R's quarters": (gridded(4, "{}", "{:5.1f}", "     Qtr1 Qtr2 Qtr3 Qtr4\n"), "2001Q1", ""),
    "R's months": (gridded(12, "{}", "{:5.1f}", "    " + "".join(f"{n:>5}" for n in NAMES) + "\n"), "2001-01", ""),
    "R's printed vector": ("Time Series:\nStart = 2001 \nEnd = 2072 \nFrequency = 1 \n" + "".join(f"{f'[{i + 1}]':>5} " + " ".join(map(str, Y[i : i + 10])) + "\n" for i in range(0, 72, 10)), "1", "layout"),
    "R's data sets": (listed(MONTHS, "{i},{f},{y}", "rownames,time,value\n"), "2001-01", ""),
    "a library of series": (gridded(8, "", "{:7.1f}", "Monthly flow of a brook, Jan 2001 - Dec 2006\n"), "1", "layout"),
    "the same, ragged": ("".join(" ".join(map(str, part)) + "\n" for part in np.split(Y, [9, 17, 26, 36, 45, 54, 63])), "1", "layout"),
    "a matrix under its size": (listed(DAYS, "{y} {i}7", "72 2 // two gauges\n"), "1", ""),
    "one column under a title": (listed(DAYS, "{y}", "Flow of the brook from 2001 to 2072\n"), "1", ""),
    "sales in years 1 to 6": ('"Month","Sales"\n' + "".join(f'"{i // 12 + 1}-{i % 12 + 1:02}",{y}\n' for i, y in enumerate(Y)), "1", "time"),
    "a footer with commas": (listed(DAYS, '"{t:%Y-%m-%d}",{y}', '"Date","Low in Northport, Aland, 2001-2002"\n', "\nLow in Northport, Aland, 2001-2002\n\n"), "2001-12-01", ""),
    "air quality": (listed(HOURS, "{i},{t.year},{t.month},{t.day},{t.hour},{y},-{i},NW", "No,year,month,day,hour,pm,DEWP,wind\n"), CLOCK, ""),
    "a buoy": (listed(HOURS, "{t:%Y %m %d %H} 00 {y} 9{i}", "#YY  MM DD hh mm WSPD PRES\n#yr  mo dy hr mn m/s hPa\n"), CLOCK, ""),
    "hours as floats": (listed(HOURS, "{t.year}.0,{t.month}.0,{t.day}.0,{t.hour}.0,{y}", "year,month,day,hour,v\n"), CLOCK, ""),
    "hours with no names": (listed(HOURS, "{t.year} {t.month} {t.day} {t.hour} {y}"), CLOCK, ""),
    "a date and an hour's number": (listed(HOURS, "{i},{t:%Y-%m-%d},{t.month},{t.hour},{y}", "instant,dteday,mnth,hr,cnt\n"), CLOCK, ""),
    "day of the year": (listed(DAYS, "{t.year},{t.day_of_year},{y}", "YEAR,DOY,T2M\n"), "2001-12-01", ""),
    "the same with no names": (listed(DAYS, "{t.year} {t.day_of_year} {y}"), "2001-12-01", ""),
    "year, mo, dy": (listed(DAYS, "{t.year},{t.month},{t.day},{y}", "-BEGIN HEADER-\nDates: 12/01/2001 through 02/10/2002\n-END HEADER-\nYEAR,MO,DY,T2M\n"), "2001-12-01", ""),
    "month, day, year with no names": (listed(DAYS, " {t.month}   {t.day}   {t.year}   {y}"), "2001-12-01", ""),
    "year and week": (listed(WEEKS, "{w.year},{w.week},{y}", "YEAR,WEEK,CASES\n"), "2001-05-07", ""),
    "a counter within the year": (listed(QUARTERS, "{t.year},{t.quarter},{y}", "year,season,v\n"), "2001Q1", "time"),
    "a date and its parts": (listed(DAYS, "{t.year},{t.month},{t:%Y-%m-%d},7,{y}", "Year,Month,Date,Station,Rain\n"), "2001-12-01", ""),
    "labour statistics": (listed(MONTHS, "AB100    \t{t.year}\tM{t:%m}\t   {y}\t", "series_id   \tyear\tperiod\t  value\tfootnote_codes\n"), "2001-01", ""),
    "the same, with labels": (listed(MONTHS, "AB100,{t.year},M{t:%m},{t:%Y %b},{y}", "Series ID,Year,Period,Label,Value\n"), "2001-01", ""),
    "farm statistics": (listed(pd.date_range("1931", periods=72, freq="YS"), 'QC,"021",Aland,5510,{t.year},{t.year},t,{y},A,Official', "Domain Code,Area Code (M49),Area,Element Code,Year Code,Year,Unit,Value,Flag,Flag Description\n"), "1931", ""),
    "a central bank's portal": (listed(MONTHS + pd.offsets.MonthEnd(), '"{t:%Y-%m-%d}","{t:%Y%b}","{y}"', '"DATE","TIME PERIOD","Rate (AB.M.U2)"\n'), "2001-01", ""),
    "a club of countries": (listed(QUARTERS, '"ALA","GDP","Q","{t.year}-Q{t.quarter}",0,{y},', '"LOCATION","SUBJECT","FREQUENCY","TIME","PowerCode Code","Value","Flag Codes"\n'), "2001Q1", ""),
    "months, then years": (listed(MONTHS, "{t:%Y%m},  {y},  1.{i}", "Made from the 200701 tape.\n\n,Market,Size\n", "\n Annual factors \n,Market,Size\n  2001,  1.5,  2.5\n  2002,  3.5,  4.5\n"), "2001-01", ""),
    "days of six digits": (listed(WEEKS, "ABC    {t:%y%m%d}   {y}    0", "*" * 30 + "\n*** May 2004 ***\n***" + " " * 24 + "***\n\nStation Sample  Gas Flag\n code   date  (ppm) code\n\n"), "2001-05-07", ""),
    "a tally before the reading": (listed(WEEKS, "ABC    {t:%y%m%d}   {t.month}    0   {y}", "Station Sample Weight Flag Gas\n\n"), "2001-05-07", ""),
    "a month, its day and the day of the week": (listed(DAYS, '"{t.month}","{t.day}","{t.day_of_week}",{y}', '"Month","Day_of_month","Day_of_week","ozone"\n'), "1", ""),
    "each year over a row of its coverage": (gridded(12, " {}", "{:7.1f}", end="   50.1\n YEAR" + "     22" * 12).replace("YEAR", "{}").format(*range(2001, 2007)), "2001-01", "calendar"),
    "hours in hundreds": (listed(HOURS, "{t:%Y-%m-%d},{t.hour}00,{y}", "Date,Time,v\n").replace(",000,", ",0,"), CLOCK, ""),
    "the same after a day of the year": (listed(HOURS, "{t.year},{t.day_of_year},{t:%H%M},{y}", "Year,DOY,Hour,v\n"), CLOCK, ""),
    "hundreds with no names": (listed(HOURS, "{t:%Y %m %d %H%M} {y}"), CLOCK, ""),
    "hundreds with their zone": (listed(HOURS, "{t:%Y/%m/%d;%H%M} UTC;{y}", "Data;Hora UTC;v\n"), CLOCK, ""),
    "hundreds beside the date": (listed(HOURS, "{t:%Y-%m-%d %H%M},{y}", "when,v\n"), CLOCK, ""),
    "hundreds as floats, beside a month's name": (listed(HOURS, "{t:%d %b %Y},{t:%H%M}.0,{y}", "Date,Time,v\n"), CLOCK, ""),
    "a clock with points": (listed(HOURS, "{t:%d/%m/%Y;%H.%M.%S};{y};;", "Date;Time;CO;;\n", ";;;;\n"), CLOCK, ""),
    "points beside the date": (listed(HOURS, "{t:%d.%m.%Y %H.%M.%S};{y}", "when;v\n"), CLOCK, ""),
    "a date and hour run together": (listed(HOURS, "44;{t:%Y%m%d%H};{y}", "STATION;STAMP;v\n"), CLOCK, ""),
    "and with minutes": (listed(HOURS, "{t:%Y%m%d%H%M},{y}", "TIMESTAMP,v\n"), CLOCK, ""),
    "comments after a per cent sign": (listed(MONTHS, "  {t.year}  {t.month:4}   {y}  0.4   NaN", "% Northport text, 2001 on\n% Year, Month,  Anomaly, Unc., Mean\n \n"), "2001-01", ""),
    "years of two digits": (listed(MONTHS, "{t:%y},{t.month},{y}", "yr,mon,v\n"), "1", "time"),
    "months with no years": (listed(MONTHS, "{t.month},{y}", "Month,Sales\n"), "1", "time"),
    "the same, with no names": (listed(MONTHS, "{t.month} {y}"), "1", ""),
    "a row of formats": (listed(DAYS, "AB\t{t:%Y-%m-%d}\t{y}\tA", "# Gauge\nagency\tdatetime\tflow\tflow_cd\n5s\t20d\t14n\t10s\n"), "2001-12-01", "rows"),
    "years across, each with a flag": ("Area,Item" + "".join(f",Y{n},Y{n}F" for n in range(1931, 2003)) + "\nAland,Rice" + "".join(f",{y},A" for y in Y), "1931", ""),
}  # fmt: skip


def offered(message):
    """The first setting that a message spells out."""
    name, value = re.search(r"(\w+)=(\[.*?\]|\(.*?\)|'[^']*'|\w+)", message).groups()
    return {name: ast.literal_eval(value)}


def following_advice(data, setting=None):
    """The table, after doing just what a question or a note on joining months says."""
    try:
        table = ss.read_table(data)
        advice = next((note for note in table.attrs["notes"] if "calendar=True" in note), "")
    except ss.InputError as error:
        advice = str(error)
    assert setting is None or setting == "".join(offered(advice) if advice else ""), advice
    return ss.read_table(data, **offered(advice)) if advice else table


@pytest.mark.parametrize("name", FILES)
def test_the_main_series_is_the_one_that_was_measured(name):
    text, first, setting = FILES[name]
    table = following_advice(text.encode(), setting)
    np.testing.assert_array_equal(table[table.attrs["main"]], Y)
    assert str(table.index[0]).removesuffix(" 00:00:00") == first


@pytest.mark.parametrize(
    "case", list(pd.read_csv(AWKWARD / "expected.csv").itertuples()), ids=lambda case: case.file
)
def test_an_awkward_file(case):
    table = following_advice(
        (AWKWARD / case.file).read_bytes(), None if case.may_ask == "yes" else ""
    )
    series = table[case.column] if case.column in table else table.iloc[:, 0]
    series = series.loc[series.first_valid_index() : series.last_valid_index()]
    found = [series.count(), series.isna().sum(), series.iloc[0], series.iloc[-1], series.sum()]
    np.testing.assert_allclose(found, [case.count, case.gaps, case.first, case.last, case.sum])


def test_columns_keep_their_names_beside_a_remark_on_some_rows():
    assert list(ss.read_table(FILES["weather station"][0].encode())) == ["tmax", "sun"]


@pytest.mark.parametrize(
    "time", [["year", "month", "day", "hour"], ["hour", "day", "month", "year"], [2, 3, 4, 5]]
)
def test_time_takes_its_columns_in_any_order(time):
    assert list(ss.read_table(FILES["air quality"][0].encode(), time=time).index) == list(HOURS)


def calendar_page(down, across, header=""):
    """Three years of days, each holding its number from 0, with -999 for 30 February and so on."""
    lines = []
    for year in (2003, 2004, 2005):
        for row in range(1, down + 1):
            pairs = [(row, k) if down == 12 else (k, row) for k in range(1, across + 1)]
            days = pd.to_datetime([f"{year}-{m:02}-{d:02}" for m, d in pairs], errors="coerce")
            counts = (days - pd.Timestamp("2003")).days.fillna(-999).astype(int)
            lines.append(" ".join(map(str, [year, row, *counts])))
    return (header + "\n".join(lines)).encode()


@pytest.mark.parametrize(
    ("data", "setting"),
    [
        (calendar_page(31, 12), ""),
        (calendar_page(31, 12, f"Year Day {' '.join(NAMES)}\n"), ""),
        (calendar_page(12, 31), "calendar"),
    ],
    ids=["days by months", "the same with names", "months by days"],
)
def test_days_folded_into_a_calendar_are_one_series(data, setting):
    table = following_advice(data, setting)
    assert table["value"].to_dict() == dict(
        zip(pd.date_range("2003", "2005-12-31"), range(1096), strict=True)
    )
    pd.testing.assert_frame_equal(
        ss.read_table(data, **table.attrs["guesses"] | {"calendar": True}), table
    )


def test_columns_keep_the_order_and_numbers_of_the_file():
    data = FILES["gas, weekly"][0].encode()
    assert ss.read_table(data).iloc[0, :4].tolist() == [2001, 5, 7, Y[0]]
    np.testing.assert_array_equal(ss.read_series(data, 4), Y)


def test_beside_its_months_a_years_own_figure_is_the_main_series():
    text = gridded(12, "{}", ",{}", f"Year,{','.join(NAMES)},Mean\n", end=",1.5").replace(
        ",1.5", ",2.5", 1
    )
    assert ss.read_table(text.encode()).attrs["main"] == "Mean"


def test_the_picker_opens_on_the_main_series():
    picker = SeriesPicker("Nile")
    assert picker.receive("gas.csv", FILES["gas, csv"][0].encode())
    assert picker.get().name == "average"
    picker.put({"file": FILES["a tally before the reading"][0].encode()})
    assert picker.get().name == "Gas"
