"""A hand on a lab in a browser, and a check that the lab shows what its controls say.

The check reads the controls off the screen, and calls the lab's `compute` and `draw` itself. So it
shares nothing with the way in which settings reach the kernel.
"""

import copy
import html
import math
import re

import numpy as np

import sslab as ss
from sslab import labs
from sslab.live import Action, Choice, Heading, Toggle
from sslab.live.files import FileControl
from sslab.plots import Panel

ROWS = ".sslab-controls > :not(.sslab-presets, .sslab-buttons, .sslab-word)"
ON_SCREEN = """rows => rows.map(row => ({
    readout: row.querySelector('.widget-readout')?.textContent,
    exact: row.querySelector('[role=slider]')?.getAttribute('aria-valuenow'),
    chosen: row.querySelector('select')?.selectedOptions[0]?.textContent,
    ticked: row.querySelector('[type=checkbox]')?.checked,
}))"""
_WALK = np.random.default_rng(5).normal(size=60).cumsum().round(2) + 50
FILE = "\n".join(["year,mine", *(f"{1950 + i},{v}" for i, v in enumerate(_WALK))]).encode()


class Hand:
    """Works one lab, and counts the presses that the screen does not show."""

    def __init__(self, lab, name, seed=0):
        self.lab, self.page, self.kind = lab, lab.page, labs._find(name)
        self.rng, self.presses, self.done = np.random.default_rng(seed), {}, []

    def row(self, name):
        return self.lab.locator(ROWS).nth(list(self.kind._controls).index(name))

    def preset(self, name):
        self.lab.locator(".sslab-presets select").select_option(label=name)
        given = self.kind.presets[name]
        counted = {k: v for k, v in given.items() if isinstance(self.kind._controls.get(k), Action)}
        self.presses = {"seed": given.get("seed", self.presses.get("seed", 0)), **counted}

    def reset(self):
        self.lab.get_by_role("button", name="Reset", exact=True).click()
        self.presses = {}

    def new_sample(self):
        self.lab.get_by_role("button", name="New sample").click()
        self.presses["seed"] = self.presses.get("seed", 0) + 1

    def type(self, name, text):
        self.row(name).locator(".widget-readout").click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")

    def key(self, name, key):
        self.row(name).locator("[role=slider]").press(key)

    def upload(self):
        self.lab.get_by_role("button", name="Upload…").click()
        file = {"name": "mine.csv", "mimeType": "", "buffer": FILE}
        self.lab.locator("[type=file]").set_input_files(file)
        self.lab.locator("dialog").get_by_text("to 2009").first.wait_for()
        self.lab.get_by_role("button", name="Done").click()

    def wander(self):
        """Do one thing at random, without waiting for what came before."""
        shown = self.lab.locator(ROWS).evaluate_all("rows => rows.map(row => !row.hidden)")
        controls = zip(self.kind._controls.items(), shown, strict=True)
        names = [name for (name, c), seen in controls if seen and not isinstance(c, Heading)]
        others = [
            "Reset",
            *["Preset"] * 2 * bool(self.kind.presets),
            *["Sample"] * self.kind.random,
        ]
        what = self._one_of(names + others)
        self.done.append(what)
        if what in others:
            preset = lambda: self.preset(self._one_of(list(self.kind.presets)))  # noqa: E731
            {"Reset": self.reset, "Preset": preset, "Sample": self.new_sample}[what]()
        elif self.kind._controls[what].when:  # An answer still on its way may hide it.
            self.rest()
            if self.row(what).is_visible():
                self._work(what)
        else:
            self._work(what)

    def _work(self, name):
        control, row = self.kind._controls[name], self.row(name)
        if control.slides:
            self._one_of([self._drag, self._type_any, self._keys])(name)
        elif isinstance(control, Toggle):
            row.locator("input").click()
        elif isinstance(control, Action):
            self.rest()
            row.click()
            self.presses[name] = self.presses.get(name, 0) + 1
        elif isinstance(control, FileControl) and self.rng.random() < 0.4:
            self.upload()
        elif (menu := row.locator("select").first).count():
            menu.select_option(index=int(self.rng.integers(menu.locator("option").count())))

    def _drag(self, name):
        handle = self.row(name).locator("[role=slider]")
        handle.hover()
        track = self.row(name).locator(".slider-container").bounding_box()
        self.page.mouse.down()
        for share in self.rng.uniform(0.1, 0.7, 2):
            self.page.mouse.move(track["x"] + share * track["width"], track["y"] + 5, steps=4)
        self.page.mouse.up()

    def _type_any(self, name):
        now = float(self.row(name).locator("[role=slider]").get_attribute("aria-valuenow"))
        near = now * self.rng.uniform(0.8, 1.1)
        self.type(name, self._one_of([f"{near:.3g}", f"{near:,.0f}", f"{near:.2e}", "many"]))

    def _keys(self, name):
        for _ in range(3):
            self.key(name, self._one_of(["ArrowLeft", "ArrowRight"]))

    def _one_of(self, options):
        return options[self.rng.integers(len(options))]

    def rest(self):
        self.lab.and_(self.page.locator("[data-settled=true]")).wait_for()

    def on_screen(self):
        """The settings, as a person would read them."""
        rows = self.lab.locator(ROWS).evaluate_all(ON_SCREEN)
        read = zip(self.kind._controls.items(), rows, strict=True)
        return {name: _value(control, row) for (name, control), row in read} | self.presses

    def check(self):
        """At rest, the sentence is that of a fresh lab with the settings on screen."""
        self.rest()
        settings = self.on_screen()
        lab, dimmed = self.kind(**settings), self.lab.locator(".sslab-stale").count()
        try:
            result = lab.compute()
            said = lab.draw(result, *(Panel() for _ in set(lab.mosaic) - {";"}))
        except ss.InputError as error:
            assert self.lab.locator(".sslab-problem").inner_text() == str(error)
            assert dimmed
            return None
        text = said if isinstance(said, str) else said[0]
        assert self.lab.locator("img.sslab-figure").get_attribute("alt") == text, self.done
        shown = self.lab.locator(".sslab-sentence > p").first.inner_html()
        assert html.unescape(re.sub("<sub>(.*?)</sub>", r"_\1", shown)) == text
        assert not dimmed and not self.lab.locator(".sslab-problem").is_visible()
        return text


def _value(control, row):
    if control.slides:
        printed = float(row["readout"].replace(",", "").replace("−", "-"))
        exact, step = float(row["exact"]), getattr(control, "step", 0)
        value = exact if math.isclose(exact, printed, rel_tol=6e-3, abs_tol=step / 10) else printed
        return round(value) if isinstance(control.default, int) and control.whole else value
    if isinstance(control, Toggle):
        return row["ticked"]
    if isinstance(control, Choice):
        return control.options.get(row["chosen"], row["chosen"])
    if isinstance(control, FileControl):
        picker = copy.copy(control)
        picker.put({"file": FILE} if row["chosen"].startswith("↑") else row["chosen"])
        return picker.get()
    return control.default
