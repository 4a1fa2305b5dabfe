"""Driving a lab without a browser."""

import json
import secrets
from contextlib import contextmanager

from sslab import labs


@contextmanager
def opened(lab, *questions, **settings):
    view = labs._view(lab, *questions, **settings)
    try:
        yield view
    finally:
        view.close()


def settle(view):
    """Wait for the picture and return its sentence. A fault in the lab's code is raised here."""
    view.worker.wait()
    if view.worker.fault:
        raise view.worker.fault
    return view.worker.frame.text if view.worker.frame else ""


def outcome(lab, preset=None, **settings):
    """What a lab computes, and what it says, at a preset and further settings."""
    with opened(lab) as view:
        view.preset(preset)
        view.set(**settings)
        sentence = settle(view)
        assert not view.worker.problem
        return view.worker.painter.drawn[1], sentence


class Page:
    """Speaks to a lab as its page would, and holds the files that it uploads."""

    def __init__(self, view):
        self.view, self.name, self.count = view, secrets.token_hex(), 0
        self.heard, self.files, self.state = [], {}, view._state()
        view.widget.send = lambda message, buffers=None: self.heard.append(message)

    def tell(self, *steps, **more):
        """Send numbered steps, and any file that is asked for. Returns the last state heard."""
        self.heard.clear()
        message = {"kind": "settings", "page": self.name, "steps": steps} | more
        self.view.receive(json.loads(json.dumps(message)))
        for answer in self.heard:
            if answer["kind"] == "need":
                self.view.receive(*self._piece(answer["file"], answer["offset"]))
            elif answer["kind"] == "state":
                self.state = json.loads(json.dumps(answer))
        return self.state

    def _piece(self, file, offset):
        piece = {"kind": "piece", "file": file, "offset": offset}
        if file not in self.files:
            return piece, []
        name, data = self.files[file]
        return piece | {"name": name, "size": len(data)}, [data[offset : offset + 30]]

    def do(self, step):
        self.count += 1
        return self.tell(step | {"n": self.count})

    def set(self, **values):
        return self.do({"kind": "set", "values": values})

    def edit(self, field, text, name="series"):
        """Change a field of the upload form, and return what the form then shows."""
        state = self.do({"kind": "edit", "name": name, "field": field, "text": text})
        return state["shapes"][name]["upload"]

    def upload(self, data, name="a.csv"):
        file = secrets.token_hex()
        self.files[file] = name, data
        return self.edit("file", file)
