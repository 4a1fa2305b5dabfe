"""``sslab export``, read from disk in Chromium."""

import subprocess

import pytest
from support.browser import SSLAB, write_notebook

PROSE = r"""md:# 0. One

The level $\mu_t$ leads [on](b.ipynb).

<details><summary>Why is $q<1$?</summary>

Because $$\begin{aligned} a &= b \\ c &= d \end{aligned}$$

</details>"""


def export(folder, *options):
    command = [*SSLAB, "export", folder / "out", "--notebooks", folder, "--no-compile"]
    return subprocess.run([*command, *options], capture_output=True, text=True)


@pytest.mark.slow
def test_handouts_read_offline_with_pictures_and_mathematics(page, tmp_path):
    lab = ["from sslab import labs", 'labs.show("level_filter")']
    write_notebook(tmp_path / "a.ipynb", PROSE, *lab, "jupyter-only: 1 / 0")
    write_notebook(tmp_path / "b.ipynb", "md:# 1. Two")
    assert export(tmp_path).returncode == 0

    page.context.set_offline(True)
    page.goto((tmp_path / "out" / "index.html").as_uri())
    page.locator("mjx-container[display]").wait_for(state="attached")
    assert page.locator("mjx-container").count() == 3
    page.wait_for_function(
        "[...document.fonts].some(f => f.family.includes('MJXTEX') && f.status == 'loaded')"
    )
    still = page.locator(".lab figure")
    assert still.locator("img").evaluate("img => img.naturalWidth") >= 900
    assert still.locator(".sslab-title").inner_text()
    assert still.locator("figcaption").inner_text()

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("mjx-container[display]").is_visible()
    page.get_by_role("link", name="on", exact=True).click()
    page.wait_for_url("**/b.html")
    assert page.errors == page.outside == []


@pytest.mark.slow
def test_a_chapter_that_fails_is_named_and_the_rest_are_written(tmp_path):
    write_notebook(tmp_path / "a.ipynb", "1 / 0")
    write_notebook(tmp_path / "b.ipynb", "import os; os._exit(1)")
    write_notebook(tmp_path / "c.ipynb", "6 * 7")
    done = export(tmp_path)
    assert done.returncode == 1
    assert "no handout was written for a.ipynb, b.ipynb" in done.stderr
    assert [page.name for page in (tmp_path / "out").glob("*.html")] == ["c.html"]


@pytest.mark.slow
def test_a_set_to_hand_out_keeps_its_hints_and_their_equation_numbers(page, tmp_path):
    hint = r"md:<details><summary>Hint</summary>Use $$a = b \tag{1.2}$$</details>"
    solution = "md:<details><summary>Solution</summary>It is 42.</details>"
    write_notebook(tmp_path / "a.ipynb", hint, solution)
    assert export(tmp_path, "--no-solutions").returncode == 0
    assert "It is 42" not in (tmp_path / "out" / "a.html").read_text()
    page.goto((tmp_path / "out" / "a.html").as_uri())
    page.locator("mjx-labels").wait_for(state="attached")
    page.get_by_text("Hint").click()
    number = page.locator("mjx-labels mjx-mtd").bounding_box()
    fold = page.locator(".chapter details").bounding_box()
    assert 0.9 < (number["x"] + number["width"] - fold["x"]) / fold["width"] <= 1.001
