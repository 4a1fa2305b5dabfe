"""Typed numbers, settings in the address, and a lab's questions, on the dashboard."""

import time
from urllib.parse import parse_qs, urlsplit

import pytest
from support.browser import (
    dashboard,
    jupyterlab,
    run_in_jupyterlab,
    visitor,
    wait_for_lab,
    write_notebook,
)
from support.hand import Hand
from support.labs import opened, settle

LAB = 'labs.show("level_filter")'
ASKING = """labs.show(
    "level_filter",
    labs.ask("Which <way>?", {"Up": "So it is.", "Down": "No."}, answer="Up",
             then={"var_obs": 100}),
    labs.ask_number("How far?", "That far.", answer=0.5, within=0.1, slips={2: "You inverted it."}),
)"""


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    write_notebook(folder / "a.ipynb", "md:# A", LAB, "md:## Next", LAB)
    write_notebook(folder / "b.ipynb", "md:# B", ASKING)
    with dashboard("--notebooks", folder, "--host", "127.0.0.1") as server:
        yield server


def hand_at(page, address=None, index=0):
    if address:
        page.goto(address)
    return Hand(wait_for_lab(page, index), "level_filter")


def in_address(page):
    return {key: value for key, (value,) in parse_qs(urlsplit(page.url).query).items()}


def copied(hand, label):
    hand.lab.get_by_role("button", name=label).click()
    return hand.lab.locator(".sslab-copied input").input_value()


def test_a_typed_number_is_used_as_typed_and_outlives_a_reload(small, page):
    hand = hand_at(page, small.chapter("a"))
    typed = {
        "100": 100,
        "1e5": 1e5,
        "0,5": 0.5,
        "15,099": 15099,
        "1.234,5": 1234.5,
        "123.456": 123.456,
    }
    for text, value in typed.items():
        hand.type("var_obs", text)
        hand.check()
        assert hand.on_screen()["var_obs"] == value
    for text, word in ("1e99", "is not between"), ("−1", "is not between"), ("<b>", "not a number"):
        hand.type("var_obs", text)
        assert word in hand.lab.locator(".sslab-word").inner_text()
        assert hand.row("var_obs").locator(".widget-readout").inner_text() == "123.456"
    before = hand.check()
    page.reload()
    assert hand_at(page).check() == before
    assert page.errors == []


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0, 1], ids=["at once", "after the address has changed"])
def test_a_reload_in_the_instant_of_a_move_keeps_the_move(small, page, delay):
    hand = hand_at(page, small.chapter("a"))
    page.route("**/render/**", lambda route: (time.sleep(delay), route.continue_()))
    with page.expect_navigation():
        hand.row("var_level").get_by_role("slider").evaluate("""handle => {
            handle.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
            location.reload();
        }""")
    hand = hand_at(page)
    hand.check()
    assert hand.on_screen()["var_level"] == 1600
    assert "level_filter.var_level=1600" in copied(hand, "Copy link")
    hand = hand_at(page, small.chapter("a"))
    hand.check()
    assert hand.on_screen()["var_level"] != 1600


@pytest.mark.slow
def test_so_does_a_second_reload_before_the_kernel_has_answered(small, page):
    page.add_init_script("if (sessionStorage.mute) WebSocket.prototype.send = () => {}")
    hand = hand_at(page, small.chapter("a"))
    with page.expect_navigation():
        hand.row("var_level").get_by_role("slider").evaluate("""handle => {
            sessionStorage.mute = true;
            handle.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
            history.replaceState = () => {};
            location.reload();
        }""")
    page.locator(".sslab-lab").first.wait_for()
    page.evaluate("delete sessionStorage.mute")
    page.reload()
    hand = hand_at(page)
    hand.check()
    assert hand.on_screen()["var_level"] == 1600


@pytest.mark.slow
def test_news_that_changes_nothing_writes_nothing_to_the_page(small, page):
    lab = hand_at(page, small.chapter("a")).lab
    written = lab.evaluate("""lab => {
        const watcher = new MutationObserver(() => {});
        watcher.observe(lab, {subtree: true, childList: true, attributes: true});
        lab.querySelector(".sslab-presets select").dispatchEvent(new Event("change"));
        return watcher.takeRecords().map(record => record.attributeName ?? record.type);
    }""")
    assert written == []


@pytest.mark.slow
def test_a_link_shows_the_same_picture_elsewhere_and_back_keeps_it(small, page, browser):
    hand = hand_at(page, small.chapter("a"), index=1)
    visits = page.evaluate("history.length")
    hand.preset("The report's experiment")
    hand.new_sample()
    hand.type("var_obs", "2.345")
    said, link = hand.check(), copied(hand, "Copy link")
    assert "token" not in link and page.evaluate("history.length") == visits
    assert {"v": "1", "level_filter-2.seed": "1"}.items() <= in_address(page).items()
    assert not [key for key in in_address(page) if key.startswith("level_filter.")]
    with visitor(browser) as other:
        there = hand_at(other, f"{link.partition('#')[0]}&{small.query}#lecture-2", index=1)
        there.presses = hand.presses
        assert there.check() == said

    page.locator("a[rel=next]").click()
    page.get_by_role("heading", name="B", exact=True).wait_for()
    page.go_back()
    wait_for_lab(page, 1)
    assert hand.check() == said
    hand.reset()
    hand.check()
    copied(hand, "Copy link")
    assert set(in_address(page)) <= {"token"}


@pytest.mark.slow
def test_bad_values_in_an_address_get_a_word_and_stay_text(small, page):
    bad = {"var_obs": "1e99", "series": "<img src=x>", "seed": "-1", "<i>": "1", "var_level": "20"}
    query = "".join(f"&level_filter.{name}={value}" for name, value in bad.items())
    hand = hand_at(page, small.chapter("a") + query)
    hand.check()
    word = hand.lab.locator(".sslab-word")
    assert all(part in word.inner_text() for part in ("var_obs", "<img src=x>", "seed", "<i>"))
    assert word.locator("*").count() == 0 and hand.on_screen()["var_level"] == 20
    hand = hand_at(page, small.chapter("a") + "&v=2&level_filter.var_level=20")
    assert "another version" in word.inner_text() and hand.on_screen()["var_level"] != 20


@pytest.mark.slow
def test_an_upload_stays_with_its_tab_and_out_of_the_address(small, page):
    hand = hand_at(page, small.chapter("a"))
    hand.upload()
    said, link = hand.check(), copied(hand, "Copy link")
    assert "mine" not in link
    page.reload()
    assert hand_at(page).check() == said
    tab = hand_at(page.context.new_page(), link)
    assert "upload" in tab.lab.locator(".sslab-word").inner_text()
    assert tab.check() != said
    tab.page.close()


@pytest.mark.slow
def test_a_question_answers_back_and_is_remembered(small, page):
    hand = hand_at(page, small.chapter("b"))
    box = hand.lab.locator(".sslab-question")
    assert "Which <way>?" in box.inner_text() and "So it is" not in box.inner_text()
    box.get_by_role("button", name="Down").click()
    hand.check()
    assert "Not quite. No. The answer is “Up”. So it is." in box.inner_text()
    assert hand.on_screen()["var_obs"] == 100
    box.get_by_role("button", name="Next question").click()
    box.get_by_label("Your answer").fill("2,05")
    page.keyboard.press("Enter")
    assert "too high. You inverted it. The answer is 0.5." in box.inner_text()

    page.goto("about:blank")
    hand_at(page, small.chapter("b") + "#lecture-1")
    assert page.locator("#answered").text_content() == "2 of 2 answered"
    for words in "So it is.", "How far?", "That far.":
        assert words not in box.inner_text()
        page.keyboard.press("PageDown")
        assert words in box.inner_text()


@pytest.mark.slow
def test_jupyterlab_copies_the_settings_as_code(page, tmp_path):
    write_notebook(tmp_path / "a.ipynb", "from sslab import labs", LAB)
    with jupyterlab(tmp_path) as server:
        run_in_jupyterlab(page, server, "a")
        hand = hand_at(page)
        hand.preset("The report's experiment")
        hand.new_sample()
        hand.type("var_obs", "3")
        said, code = hand.check(), copied(hand, "Copy as code")
    with eval(code.replace("labs.show", "opened"), {"opened": opened}) as view:
        assert settle(view) == said
