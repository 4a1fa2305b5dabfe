"""The one widget of a lab. Its page is made of the modules and style sheets in `page/`."""

import re
from pathlib import Path
from typing import Any

import anywidget
import traitlets

_PAGE = Path(__file__).with_name("page")
_IMPORT = re.compile(r'^import .* from "\./(.+)";\n', re.MULTILINE)


def _joined(name: str, seen: set[str]) -> str:
    """A module after those that it imports, since a widget can load only one."""
    if name in seen:
        return ""
    seen.add(name)
    source = (_PAGE / name).read_text(encoding="utf-8")
    return "".join(_joined(m, seen) for m in _IMPORT.findall(source)) + _IMPORT.sub("", source)


class LabWidget(anywidget.AnyWidget):
    """Its one trait never changes. All else goes as messages, which `page/link.js` lists.

    Traits would not do: ipywidgets echoes each one on its own, with nothing to tell a late echo
    from a new value, and stops sending them if one reply is lost.
    """

    _esm = _joined("lab.js", set())
    _css = "".join(sheet.read_text(encoding="utf-8") for sheet in sorted(_PAGE.glob("*.css")))
    lab: Any = traitlets.Dict().tag(sync=True)

    def close(self) -> None:
        """Leave the page and the kernel, and take along the layout, which is a widget too."""
        if self.comm is not None:
            self.layout.close()
        super().close()
