"""From key press to new picture in Chromium, for every lab, beside ipywidgets' ``interact``.

The peer is a stock Voilà page that redraws the two panels of the first lab of chapter 1, at the
same size and with the same engine. The clock runs in the page: from the key's event until the
browser is about to paint the new picture. Each lab is opened as its chapter opens it. Each of its
sliders is moved three steps, each from rest and to a value that it has not had, and three new
samples are drawn. A lab that fills in as it works has two times: to its first picture, and to the
finished one. Then its first slider is dragged without a pause, and the frames are counted. The peer
takes its turn after every lab, so a busy spell slows both. The slowest of so many sliders may only
be the unluckiest, so the slowest labs are timed three times, and the middle time counts.
"""

import re
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from playwright.sync_api import TimeoutError

from sslab.app.course import NOTEBOOKS, chapters
from sslab.app.warm_up import ensure_compiled
from tests.support import browser as web

from .pages import stock_voila, wait_until_quiet
from .timing import Ratio, report

PEER = """
import matplotlib.pyplot as plt
from ipywidgets import FloatLogSlider, interact

import sslab as ss

nile = ss.datasets.nile()

def draw(var_level):
    run = ss.smooth(ss.LocalLevel(15099, var_level), nile)
    _, (top, bottom) = plt.subplots(2, figsize=(9, 5), dpi=100, height_ratios=[2, 1])
    top.plot(nile.index, nile, ".", label="data")
    for name in "filtered", "smoothed":
        part = getattr(run, name)
        top.plot(nile.index, part.mean, label=name)
        top.fill_between(nile.index, *(end[:, 0] for end in part.interval()), alpha=0.2)
        bottom.plot(nile.index, part.var)
    top.set_title("The level")
    bottom.set(title="Its variance", xlabel="year")
    top.legend()
    plt.show()

interact(draw, var_level=FloatLogSlider(1000, min=1, max=5, step=0.05));
"""

# Leaves a promise of the milliseconds from the next key press to the next picture within `root`,
# and to the picture with which the lab has no more to do.
CLOCK = """root => {
    const picture = () => root.querySelector('img.sslab-figure, .jp-RenderedImage img');
    const before = picture().src;
    const painted = (since, condition) => new Promise(done => {
        const watcher = new MutationObserver(() => {
            if (!picture() || picture().src === before || !condition()) return;
            watcher.disconnect();
            const paint = () => picture().complete
                ? done(performance.now() - since) : requestAnimationFrame(paint);
            requestAnimationFrame(paint);
        });
        watcher.observe(root, {subtree: true, childList: true, attributes: true});
        setTimeout(done, 30000, null);
    });
    const conditions = [() => true, () => root.dataset.settled !== 'false'];
    window.lap = new Promise(done => addEventListener('keydown', ({timeStamp}) => {
        done(Promise.all(conditions.map(condition => painted(timeStamp, condition))));
    }, {once: true, capture: true}));
}"""
DRAG = 2.0  # seconds
SLOWEST = 4  # labs that are timed three times


class Lap(NamedTuple):
    """Seconds from a key press to the first new picture, and to the finished one."""

    first: float
    finished: float


def press(root: Any, control: Any, key: str) -> Lap:
    control.focus()
    root.evaluate(CLOCK)
    root.page.keyboard.press(key)
    if None in (milliseconds := root.page.evaluate("window.lap")):
        raise RuntimeError(f"No picture followed a key press in: {root.inner_text()[:60]}")
    return Lap(*(taken / 1000 for taken in milliseconds))


def keys_for(slider: Any) -> Iterator[str]:
    """Up to three steps towards the further end."""
    low, now, high = (float(slider.get_attribute(f"aria-value{x}")) for x in ("min", "now", "max"))
    key, end = ("ArrowRight", high) if 2 * now <= low + high else ("ArrowLeft", low)
    for _ in range(3):
        if float(slider.get_attribute("aria-valuenow")) != end:
            yield key


def come_to_rest(lab: Any) -> None:
    lab.page.locator("[data-settled=true] img[data-type$=png]").wait_for()


class Times(NamedTuple):
    """A lab's median seconds."""

    first: float  # to the first picture, over all its sliders
    slowest: Lap  # of the slider that takes longest, which may be one that enlarges a study
    opening: float  # to the finished picture at the opening settings: a new sample, if it has one


def time_lab(lab: Any) -> Times:
    """Each control is worked from the lab's opening. With no slider, *New sample* or a menu is."""

    def laps(control: Any, keys: Iterable[str]) -> list[Lap]:
        found = [(come_to_rest(lab), press(lab, control, key))[1] for key in keys]
        lab.get_by_role("button", name="Reset", exact=True).click()
        return found

    sliders = [laps(s, keys_for(s)) for s in lab.locator(web.SLIDER).locator("visible=true").all()]
    samples = [laps(b, ["Enter"] * 3) for b in lab.get_by_role("button", name="New sample").all()]
    moves = sliders or samples or [laps(lab.locator("select:visible").last, ["ArrowDown"])]
    return Times(
        median(lap.first for each in moves for lap in each),
        Lap(*(max(median(lap[i] for lap in each) for each in moves) for i in (0, 1))),
        max(median(lap.finished for lap in each) for each in samples or moves),
    )


def frames_a_second(lab: Any) -> float:
    """While the first slider is dragged over the middle of its track, with a move every 16 ms."""
    tracks = lab.locator(".slider-container").locator("visible=true")
    if not tracks.count():
        return float("nan")
    come_to_rest(lab)
    box, mouse = tracks.first.bounding_box(), lab.page.mouse
    tracks.first.locator(web.SLIDER).hover()
    mouse.down()
    before, start = web.frame(lab), time.perf_counter()
    while (share := (time.perf_counter() - start) / DRAG) < 1:
        there_and_back = 0.1 + 0.7 * (1 - abs(2 * share - 1))
        mouse.move(box["x"] + there_and_back * box["width"], box["y"])
        time.sleep(0.016)
    drawn = web.frame(lab) - before
    mouse.up()
    return drawn / DRAG


@contextmanager
def peer_page(browser: Any, server: web.Server) -> Iterator[Any]:
    for _ in range(8):  # A page with `interact` often hangs as it loads.
        with web.visitor(browser) as page:
            try:
                page.goto(server.link, timeout=20_000)
                page.locator(".jp-RenderedImage img").wait_for(timeout=20_000)
            except TimeoutError:
                continue
            yield page
            return
    raise RuntimeError("The page with `interact` never loaded.")


def time_peer(page: Any) -> Iterator[float]:
    """A step each way, from rest."""
    root = page.locator(".widget-interact")
    for key in "ArrowRight", "ArrowLeft":
        page.wait_for_timeout(500)
        yield press(root, root.locator(web.SLIDER), key).first


def cells() -> dict[str, str]:
    """The course's lab cells by the lab's name, and by its chapter too if it comes again."""
    found: dict[str, str] = {}
    for chapter in chapters(NOTEBOOKS):
        for source in chapter.plain_labs.values():
            name = re.findall(r'labs\.show\(\s*"(\w+)', source)[0]
            found[f"{name}-{chapter.path.stem[:2]}" if name in found else name] = source
    return found


def run(names: Sequence[str] = ()) -> list[Ratio]:
    ensure_compiled()
    names = names or list(cells())
    rates: dict[str, float] = {}
    peer: list[float] = []
    with tempfile.TemporaryDirectory() as folder, web.chromium() as browser:
        for name in names:
            web.write_notebook(Path(folder, f"{name}.ipynb"), cells()[name])
        with (
            stock_voila(Path(folder), PEER) as stock,
            web.dashboard("--notebooks", folder) as own,
            peer_page(browser, stock) as rival,
        ):

            def take_turns(name: str) -> Times:
                with web.visitor(browser) as page:
                    page.goto(own.chapter(name))
                    lab = web.wait_for_lab(page)
                    times, rates[name] = time_lab(lab), frames_a_second(lab)
                print(f"{name}: slowest {1000 * times.slowest.first:.0f} ms", file=sys.stderr)
                peer.extend(time_peer(rival))
                return times

            wait_until_quiet(own)  # It draws the still pictures first.
            ours = {name: take_turns(name) for name in names}
            for name in sorted(names, key=lambda name: ours[name].slowest)[-SLOWEST:]:
                three = ours[name], take_turns(name), take_turns(name)
                ours[name] = sorted(three, key=lambda times: times.slowest)[1]

    print("| Lab | First picture, ms | Finished | Finished, slowest slider | Frames a second |")
    print("|---|--:|--:|--:|--:|")
    for name, (first, slowest, opening) in ours.items():
        times = " | ".join(f"{1000 * taken:.0f}" for taken in (first, opening, slowest.finished))
        print(f"| `{name}` | {times} | {rates[name]:.0f} |")
    print()

    late = max(names, key=lambda name: ours[name].slowest.first)
    long = max(names, key=lambda name: ours[name].opening)
    rows = [
        ("first picture: the median lab", median(times.first for times in ours.values()), 6),
        (f"first picture: the slowest slider, in `{late}`", ours[late].slowest.first, 1),
        (f"finished picture: the slowest lab, `{long}`", ours[long].opening, 1 / 3),
        *((f"first picture: `{n}`", ours[n].first, 4) for n in names if n == "level_filter"),
    ]
    return [Ratio(f"Key press to {what}", "`interact`", taken, median(peer), target)
            for what, taken, target in rows]  # fmt: skip


if __name__ == "__main__":
    report(run(sys.argv[1:]))
