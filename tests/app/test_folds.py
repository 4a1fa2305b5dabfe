"""Hints, solutions and asides, and the handouts that leave the solutions out."""

import pytest
from support.browser import write_notebook

from sslab import exercises, labs
from sslab.app.course import chapters
from sslab.app.markup import markdown_html, outputs_html
from sslab.app.pages import handout_page


def fold(title, text, attributes=""):
    return f"<details{attributes}><summary>{title}</summary>\n\n{text}\n\n</details>\n"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<details><summary>Hint</summary>Try *this*.</details>", "<p>Try <em>this</em>.</p>"),
        ("Why?\n<details>\n<summary>Hint</summary>\n- $a_1$\n</details>", "<li>$a_1$</li>"),
        (fold("Hint", "a") + "Then *b*.", "<p>Then <em>b</em>.</p>"),
        (fold("1. The `kappa` in $a_1 * b_1$", "a"), "1. The <code>kappa</code> in $a_1 * b_1$<"),
        (
            "1. a\n   <details><summary>Hint</summary>*b*</details>\n2. c",
            "</details>\n\n</li>\n<li>",
        ),
        ("Write `</details>` last.", "<p>Write <code>&lt;/details&gt;</code> last.</p>"),
        (fold("Hint", "a"), '<details data-fold="hint">'),
        (fold("**Answer**", "a"), '<details data-fold="solution">'),
    ],
)
def test_a_fold_holds_markdown_however_it_is_spaced(source, expected):
    assert expected in markdown_html(source)


def test_a_set_to_hand_out_has_no_solution_anywhere_in_its_html(tmp_path):
    prose = [
        fold("Hint", "KEPT" + fold("Solution", "SECRET") + "KEPT"),
        fold("Solution", "SECRET" + fold("More", "SECRET", ' class="aside"') + "SECRET") + "KEPT",
        fold("Solution of the Riccati equation", "KEPT", ' class="aside"'),
        "KEPT <details open>\n<summary><b>Answer</b></summary> SECRET, never closed",
    ]
    asks = 'labs.show("level_filter", labs.ask("Which?", {"a": "SECRET"}, answer="a"))'
    cells = [asks, 'exercises.solution("local_level.update")', *(f"md:{text}" for text in prose)]
    write_notebook(tmp_path / "a.ipynb", *cells)
    shown = [
        labs.ask("KEPT?", {"a": "SECRET"}, answer="a").printed(),
        exercises.solution("local_level.update")._repr_html_(),
    ]
    outputs = {
        at: outputs_html([{"kind": "display_data", "data": {"text/html": html}}])
        for at, html in enumerate(shown)
    }
    course = chapters(tmp_path)
    whole, bare = (handout_page(course[0], course, outputs, keep) for keep in (True, False))
    assert whole.count("SECRET") == 7
    assert "var_obs" in whole
    assert "SECRET" not in bare
    assert "var_obs" not in bare
    assert bare.count("KEPT") == whole.count("KEPT") == 6
    assert bare.count("<details") == bare.count("</details>")
