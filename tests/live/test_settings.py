"""Settings between a page and its kernel, when messages are late, lost, repeated or hostile."""

import numpy as np
import pytest
from support.labs import Page, opened, settle
from support.toy import Toy

from sslab import labs


def test_a_step_is_taken_once_however_often_or_late_it_comes():
    with opened(Toy) as view:
        page, sample = Page(view), {"kind": "sample", "n": 1}
        page.tell(sample)
        page.tell(sample, {"kind": "set", "values": {"n": 20}, "n": 2})
        page.tell({"kind": "preset", "name": "Odd", "n": 3})
        state = page.tell(sample, {"kind": "set", "values": {"n": 20}, "n": 2})
        assert (state["n"], state["preset"], settle(view)) == (3, "Odd", "1.234567 7 1 plain.")


def test_each_frame_and_refusal_names_its_settings():
    with opened(Toy) as view:
        page = Page(view)
        good = page.set(size=2)["settings"]
        settle(view)
        bad = page.set(size=0)["settings"]
        settle(view)
        page.tell(again=True)
        said = {message["kind"]: message["settings"] for message in page.heard}
        assert said == {"state": bad, "status": bad, "frame": good}


@pytest.mark.parametrize(
    "values",
    [{"size": "1e3"}, {"size": "nan"}, {"size": "inf"}, {"size": None}, {"n": "2.5"},
     {"n": "9" * 999}, {"n": [3]}, {"seed": "-1"}, {"seed": "1e30"}, {"word": "x"},
     {"marked": "maybe"}, {"_values": "1"}],
)  # fmt: skip
def test_a_bad_value_from_an_address_gets_a_word_and_spoils_no_other(values):
    with opened(Toy) as view:
        state = Page(view).do({"kind": "restore", "values": values | {"t": "4"}})
        assert len(state["words"]) == 1 and next(iter(values)) in state["words"][0]
        assert (settle(view), view.settings["t"]) == ("1.0 10 0 plain.", 4)


def test_a_setting_that_was_visited_lately_is_not_computed_again():
    computed = []

    class Counted(Toy):
        def compute(self):
            computed.append(self.n)
            return super().compute()

    with opened(Counted) as view:
        for n in 4, 5, 4, 5, 6:
            view.set(n=n)
            assert settle(view) == f"1.0 {n} 0 plain."
    assert computed == [4, 5, 6]


@pytest.mark.parametrize("name", labs.names())
def test_an_address_and_copied_code_give_back_the_settings_of_a_walk(name):
    rng = np.random.default_rng(list(name.encode()))
    with opened(name) as view, opened(name) as linked:
        page = Page(view)
        opening = page.state["settings"]
        for _ in range(8):
            page.do(any_step(view, page.state, rng))
        now = page.state["settings"]
        text = {k: str(v).lower() if isinstance(v, bool) else str(v) for k, v in now.items()}
        address = {key: text[key] for key in sorted(now) if now[key] != opening[key]}
        state = Page(linked).do({"kind": "restore", "values": address})
        assert (state["settings"], state["words"]) == (now, [])
        with opened(name, **view._settings.arguments()) as copied:
            assert copied._settings.written == now


def any_step(view, state, rng):
    def one_of(options):
        return options[rng.integers(len(options))]

    name = one_of([key for key in state["settings"] if key not in state["hidden"]])
    value, shape = state["settings"][name], state["shapes"].get(name, {})
    if view.kind.presets and rng.random() < 0.15:
        return {"kind": "preset", "name": one_of(list(view.kind.presets))}
    if name == "seed":
        return {"kind": "sample"}
    if "options" in shape:
        value = one_of(shape["options"])[1]
    elif "low" in shape:
        value = one_of(shape.get("stops") or np.linspace(shape["low"], shape["high"], 11).tolist())
        value = round(value) if shape["whole"] else value
    else:
        value = not value if isinstance(value, bool) else value + 1
    return {"kind": "set", "values": {name: value}}
