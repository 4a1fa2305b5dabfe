"""The series picker, driven by the messages that its widget sends."""

import numpy as np
import pandas as pd
import pytest
from support.labs import Page, opened, settle

import sslab as ss
from sslab.labs.common.own_file import OwnFile, Selection
from sslab.labs.common.picker import BUNDLED, SeriesPicker, bundled
from sslab.live import Lab

COUNTRIES = b"Country,2000,2001,2002,2003,2004\nAland,1,2,3,4,5\nBorduria,,20,,40,\n"
DOUBTFUL = b"ano;v\n2000;105.070\n2001;104.460\n"


class Plain(Lab):
    series = SeriesPicker("Nile", "Sunspots")

    def draw(self, result, panel):
        panel.line(self.series.t, self.series.y, "data")
        return f"{self.series.name} sums to {np.nansum(self.series.y):g}."


@pytest.fixture
def view():
    with opened(Plain) as view:
        yield view


@pytest.fixture
def picker(view):
    return view.controls["series"]


@pytest.fixture
def page(view):
    return Page(view)


def field(form, name):
    return next(one for one in form["fields"] if one["name"] == name)


def run(code):
    names = {"ss": ss, "np": np}
    exec(code, names)
    return names["table"], names["series"]


def test_pieces_are_joined_and_a_stray_one_is_ignored(view, page):
    step = {"kind": "edit", "name": "series", "field": "file", "text": "one", "n": 1}
    view.receive({"kind": "settings", "page": "page", "steps": [step]})
    piece = {"kind": "piece", "file": "one", "name": "a.csv", "size": len(COUNTRIES)}
    for _ in range(2):
        view.receive(piece | {"offset": 0}, [memoryview(COUNTRIES[:30])])
    view.receive(piece | {"offset": 30, "file": "other"}, [b"9" * 99])
    assert settle(view) == "Nile sums to 91935."
    assert [(one["file"], one["offset"]) for one in page.heard] == [("one", 0), ("one", 30)]
    view.receive(piece | {"offset": 30}, [COUNTRIES[30:]])
    assert settle(view) == "Aland sums to 15."


def test_a_new_kernel_reads_the_file_again_as_it_was_read(view, page):
    page.upload(b"ano;v;w\n2000;105.070;1\n2001;104.460;2\n2002;1.000;4\n2003;1.000;8\n")
    for name, text in ("decimal", "1"), ("rows", "2 to 4"), ("column", "1"), ("first", "2001"):
        page.edit(name, text)
    page.upload(b"%PDF-1.7", "refused.pdf")
    with opened(Plain) as new, opened(Plain) as elsewhere:
        again = Page(new)
        again.files = page.files
        assert again.tell(settings=page.state["settings"])["settings"] == page.state["settings"]
        assert settle(new) == settle(view) == "w sums to 6."
        words = Page(elsewhere).tell(settings=page.state["settings"])["words"]
        assert "upload it again" in words[0] and settle(elsewhere) == "Nile sums to 91935."


def test_a_new_kernel_draws_nothing_while_it_waits_for_the_file(page):
    page.upload(COUNTRIES)
    with opened(Plain) as fresh:
        again = Page(fresh)
        again.files = page.files
        again.tell(settings=page.state["settings"], again=True)
        kinds = [message["kind"] for message in again.heard]
        assert set(kinds[: kinds.index("state")]) == {"need"}
        assert settle(fresh) == "Aland sums to 15."


def test_the_copied_code_opens_the_same_span_of_the_file(view, page):
    page.upload(COUNTRIES, "")
    page.edit("column", "1")
    page.edit("last", "2003")
    with opened(Plain, **view._settings.arguments()) as copy:
        assert settle(copy) == settle(view) == "Borduria sums to 60."


def test_a_column_and_a_span(page, view, picker):
    page.upload(COUNTRIES)
    form = page.edit("first", "2002")
    assert picker.get().t.tolist() == [2002, 2003, 2004]
    form = page.edit("column", "1")  # It has one value from 2002 on, so the span gives way.
    np.testing.assert_array_equal(picker.get().y, [20, np.nan, 40])
    assert picker.get().table["Aland"].tolist() == [2, 3, 4]
    for text, problem in [("soon", "like 2000"), ("1990", "runs from 2001 to 2003")]:
        form = page.edit("last", text)
        assert problem in form["problem"]
        assert settle(view) == "Borduria sums to 60."


def test_a_doubtful_file_waits_for_its_setting_and_the_last_good_one_stays(page, view, picker):
    page.upload(COUNTRIES)
    form = page.upload(DOUBTFUL, "b.csv")
    assert form["problem"].startswith("b.csv: In '105.070'")
    assert field(form, "decimal")["blamed"] and settle(view) == "Aland sums to 15."
    form = page.edit("decimal", "1")
    assert settle(view) == "v sums to 209530." and not form["problem"]


def test_every_guess_has_a_field_that_overrides_it(page, picker):
    form = page.upload("Título\nmês;a;b\n13/01/99;1,5;-999\n14/01/99;2;3\n15/01/99;4;5\n".encode())
    for name in picker.get().table.attrs["guesses"]:
        assert field(form, name)["guess"].endswith("(guess)")
    form = page.edit("rows", "4 to 5")
    form = page.edit("header", "none")
    assert (picker.get().name, picker.get().y.tolist()) == ("column 2", [2, 4])
    form = page.edit("rows", "all")
    assert "like 5 to 90" in form["problem"]


def test_the_file_stays_in_the_menu_and_belongs_to_one_lab(page, view, picker):
    page.upload(COUNTRIES, "Nile")
    with opened(Plain) as other:
        assert settle(other) == "Nile sums to 91935."
    picker.keep = True
    view.reset()
    assert settle(view) == "Aland sums to 15."
    picker.keep = False
    view.reset()
    assert settle(view) == "Nile sums to 91935." and not picker._shape()["upload"]["choice"]
    page.set(series="own")
    assert settle(view) == "Aland sums to 15."


@pytest.mark.parametrize(
    ("times", "first"),
    [
        ("2000 2001 2002 2003", "2001"),
        ("2000Q4 2001Q1 2001Q2 2001Q3", "2001"),
        ("2000-12 2001-01 2001-02 2001-03", "2001-01"),
        ("2001-01-05 2001-01-08 2001-01-09 2001-01-10", "2001-01-06"),
    ],
)
@pytest.mark.parametrize("name", ['it\'s "a" $file$.csv', ""])
def test_the_code_repeats_the_reading(page, picker, times, first, name, tmp_path, monkeypatch):
    column = "=1+1 <b>'\\\"); raise SystemExit #"
    data = "\n".join(
        [f"when\t{column}", *(f"{t}\t{i + 1}.500" for i, t in enumerate(times.split()))]
    )
    monkeypatch.chdir(tmp_path)
    (tmp_path / (name or "unused")).write_text(data)
    page.upload(data.encode(), name)
    page.edit("decimal", "1")
    page.edit("first", first)
    table, series = run(picker.get().code)
    pd.testing.assert_frame_equal(table, picker.get().table)
    assert (series.name, series.tolist()) == (column, [2500, 3500, 4500])


@pytest.mark.parametrize("name", BUNDLED)
def test_the_code_of_a_bundled_series_makes_it(name):
    table, series = run(bundled(name).code)
    for made in series, table[name]:
        pd.testing.assert_series_equal(made, bundled(name).table[name], check_names=False)


def test_a_path_as_a_setting(tmp_path):
    path = tmp_path / "mine.csv"
    path.write_bytes(COUNTRIES)
    with opened(Plain, series=path) as view:
        assert settle(view) == "Aland sums to 15."
        path.write_bytes(DOUBTFUL)
        with pytest.raises(ss.InputError, match="decimal"):
            view.set(series=path)


def test_the_form_shows_the_files_own_lines_and_a_sketch_of_the_series():
    text = "# note\n" * 20 + '"year","month","v"\n2000,11,4\n2000,12,\n2001,1,8\n2001,2,6\n'
    file = OwnFile("a.csv", text.encode(), {})
    assert ["21", '"year","month","v"'] in file.shown["raw"]
    assert Selection(file, file.table.columns[0]).shown["sketch"] == {
        "path": "M0.00 100.0h0M66.67 0.0h0L100.00 50.0h0",
        "title": "v, between 4 and 8",
        "first": "2000-11: 4",
        "last": "2001-02: 6",
    }


def test_an_entry_that_a_later_one_makes_idle_is_dropped():
    file = OwnFile("a.csv", b"year,v\n2000,4\n2001,8\n", {"frequency": "year"})
    assert file.corrected("time", "none").table["v"].tolist() == [4, 8]
    assert "no effect" in file.corrected("calendar", "0").problem
