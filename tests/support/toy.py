"""A small lab with one of each kind of control."""

import sslab as ss
from sslab.live import Choice, IntSlider, Lab, LogSlider, Presets, Range, Stepper, Toggle


class Toy(Lab):
    title = "A <b>toy</b>"
    random = True
    presets = Presets({"Odd": {"size": 1.234567, "n": 7}})
    size = LogSlider("σ²_ε size", 0.01, 100, 1, zero=True)
    n = IntSlider("n points", 2, 50, 10)
    t = Stepper("t time", 1, 10, 10, when=lambda lab: lab.marked)
    marked = Toggle("marked")
    word = Choice("Word", ["plain", "<i>$x$</i>"])

    def adjust(self, changed):
        return {"t": Range(1, self.n)} if changed == "n" else None

    def compute(self):
        if self.size == 0:
            raise ss.InputError("The size cannot be zero.")
        return [self.size * i / (self.n - 13) for i in range(self.n)]

    def draw(self, result, panel):
        panel.frame(self.word)
        panel.line(range(len(result)), result, "data", "=1+1")
        return f"{self.size} {self.n} {self.seed} {self.word}."
