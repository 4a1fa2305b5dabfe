"""The dashboard in Chromium."""

import re

import pytest
from support.browser import (
    SLIDER,
    dashboard,
    eventually,
    frame,
    move_slider,
    visitor,
    wait_for_lab,
    wait_for_page,
    write_notebook,
)

from sslab.app.bundle import SCRIPTS
from sslab.app.course import NOTEBOOKS, chapters

COURSE = chapters(NOTEBOOKS)
BUTTON = """live: import ipywidgets
button = ipywidgets.Button(description="Press")
button.on_click(lambda _: setattr(button, "description", "Thank you"))
button"""
BAD_MATHS = "mjx-merror, mjx-mtext[style*=red]"
UNTYPESET = r"""() => [...document.querySelectorAll('.prose')].flatMap(cell => {
    const copy = cell.cloneNode(true);
    copy.querySelectorAll('mjx-container, pre, code, style, .mathjax_ignore')
        .forEach(part => part.remove());
    return copy.textContent.match(/.{0,30}(\$\D|\\[a-z]{2}).{0,30}/g) ?? [];
})"""


@pytest.mark.parametrize("chapter", COURSE, ids=lambda chapter: chapter.path.stem)
@pytest.mark.slow
def test_a_chapter_is_a_finished_page(course, page, chapter):
    page.goto(course.chapter(chapter.path.stem))
    wait_for_page(page)
    assert page.locator("h1").count() == 1
    assert page.title().startswith(chapter.title)
    assert page.locator(".failure").all_inner_texts() == []
    assert page.locator(BAD_MATHS).count() == 0
    assert page.evaluate(UNTYPESET) == []
    assert page.locator(".source:visible").count() == 0
    for index in range(sum(cell.live for cell in chapter.cells)):
        lab = wait_for_lab(page, index)
        assert lab.bounding_box()["height"] <= 720, lab.locator(".sslab-title").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    links = page.eval_on_selector_all("a[href*=ipynb]", "links => links.map(a => a.pathname)")
    assert set(links) == {f"/voila/render/{other.path.name}" for other in COURSE}
    assert page.errors == page.outside == []


@pytest.mark.slow
def test_the_root_is_chapter_0_and_leads_on(course, page):
    page.goto(course.origin)
    assert page.locator("h1").inner_text().startswith("0.")
    page.locator("a[rel=next]").click()
    page.wait_for_url("**/01-local-level.ipynb")
    page.get_by_text("Chapters", exact=True).click()
    assert page.locator("[aria-current=page]").inner_text() == COURSE[1].title


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A course of three short chapters."""
    folder, lab = tmp_path_factory.mktemp("small"), 'labs.show("level_filter", series="Nile")'
    write_notebook(folder / "a.ipynb", "md:# A", lab, "md:Between $x$.", lab)
    write_notebook(folder / "b.ipynb", "md:# B", lab)
    write_notebook(folder / "c.ipynb", "from sslab import labs", lab, "md:Between $x$.", BUTTON)
    with dashboard("--notebooks", folder, "--host", "127.0.0.1") as server:
        yield server


def test_a_slider_moves_the_picture_and_a_closed_tab_frees_its_kernel(small, page):
    page.goto(small.chapter("b"))
    lab = wait_for_lab(page)
    picture = lab.locator(".sslab-figure")
    at_rest = lab.locator(".sslab-figure[data-type='image/png']")
    at_rest.wait_for()
    before = picture.screenshot()
    move_slider(lab, key="End")
    at_rest.wait_for()
    assert picture.screenshot() != before
    assert page.errors == page.outside == []
    page.close()
    eventually(lambda: not small.kernels(), "the kernel ends")


@pytest.mark.slow
@pytest.mark.parametrize("chapter", ["a", "c"], ids=["only labs", "another widget"])
def test_the_bundle_holds_every_piece_that_a_page_needs(small, page, chapter):
    """Any that are listed here belong in sslab/app/bundle.py."""
    page.goto(small.chapter(chapter))
    wait_for_page(page)
    wait_for_lab(page)
    assert page.locator("mjx-container").count() == 1
    fetched = page.evaluate("performance.getEntriesByType('resource').map(entry => entry.name)")
    bundled = {found[1] for url in fetched if (found := re.search(r"bundle/(\w+)", url))}
    assert bundled == set(SCRIPTS) - ({"widgets"} if chapter == "a" else set())
    assert not [url for url in fetched if re.search(r"/static/\d+\.[\w.]*js", url)]
    assert page.errors == page.outside == []


@pytest.mark.slow
def test_a_lab_does_not_wait_for_voila(small, page):
    page.route("**/bundle/core.js", lambda route: None)  # It never comes.
    page.goto(small.chapter("b"), wait_until="commit")
    page.locator(".sslab-lab").wait_for()
    move_slider(wait_for_lab(page))
    assert page.evaluate("window.jupyterapp === undefined")


@pytest.mark.slow
def test_other_widgets_work_beside_a_lab(small, page):
    page.goto(small.chapter("c"))
    move_slider(wait_for_lab(page))
    page.get_by_role("button", name="Press").click()
    page.get_by_role("button", name="Thank you").wait_for()


@pytest.mark.slow
def test_going_on_to_another_page_frees_the_kernel_without_a_wait(small, page):
    page.goto(small.chapter("b"))
    wait_for_lab(page)
    kernel = small.kernels()[-1]
    page.goto(small.url("/sslab/icon.svg"))
    eventually(lambda: kernel not in small.kernels(), "the kernel ends")
    assert "403 POST" not in small.log, "The page's goodbye was refused."


@pytest.mark.slow
def test_the_lecture_view_pages_without_fighting_the_sliders(small, page):
    page.goto(small.chapter("a"))
    wait_for_page(page)
    usual = (
        wait_for_lab(page).locator(".sslab-prompt").evaluate("p => getComputedStyle(p).fontSize")
    )
    page.get_by_role("button", name="Lecture view").click()
    count, lab = page.locator("#lab-count"), page.locator(".sslab-lab:visible")
    assert (count.inner_text(), lab.count()) == ("Lab 1 of 2", 1)
    large = lab.locator(".sslab-prompt").evaluate("p => getComputedStyle(p).fontSize")
    assert float(large[:-2]) > 1.15 * float(usual[:-2])
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")

    move_slider(lab)
    assert count.inner_text() == "Lab 1 of 2"
    slider = page.locator(".sslab-lab").first.locator(SLIDER).first
    position = slider.get_attribute("aria-valuenow")
    page.keyboard.press("PageDown")
    assert count.inner_text() == "Lab 2 of 2"
    assert slider.get_attribute("aria-valuenow") == position
    page.keyboard.press("ArrowLeft")
    assert count.inner_text() == "Lab 1 of 2"

    page.keyboard.press("c")
    assert "labs.show" in page.locator(".source:visible").inner_text()
    page.keyboard.press("PageDown")
    page.keyboard.press("PageDown")
    page.wait_for_url("**/b.ipynb#lecture-1")
    assert frame(wait_for_lab(page)) > 0
    page.keyboard.press("Escape")
    assert page.locator("h1").is_visible()
    page.get_by_role("switch", name="Show code").uncheck()
    assert page.locator(".source:visible").count() == 0


@pytest.mark.slow
def test_a_phone_can_sign_in_with_the_token(small, browser):
    with visitor(browser, 390, 800) as page:
        page.goto(small.origin)
        page.get_by_label("Token").fill(small.query.removeprefix("token="))
        page.get_by_role("button", name="Enter").click()
        page.locator(".chapter").wait_for()
        wait_for_lab(page)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
