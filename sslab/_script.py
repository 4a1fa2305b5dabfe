"""A lab's half in the browser: the modules and the style sheets in `live/page/`, each joined.

This file stands outside `live/` so that the server can import it without NumPy.
"""

import re
from pathlib import Path

_PAGE = Path(__file__).with_name("live") / "page"
_IMPORT = re.compile(r'^import .* from "\./(.+)";\n', re.MULTILINE)


def _joined(name: str, seen: set[str]) -> str:
    """A module after those that it imports, since a widget can load only one."""
    if name in seen:
        return ""
    seen.add(name)
    source = (_PAGE / name).read_text(encoding="utf-8")
    return "".join(_joined(m, seen) for m in _IMPORT.findall(source)) + _IMPORT.sub("", source)


MODULE = _joined("lab.js", set())
STYLE = "".join(sheet.read_text(encoding="utf-8") for sheet in sorted(_PAGE.glob("*.css")))
# What labs call `MODULE` on the dashboard. anywidget wants a whole address, which a kernel cannot
# know, so the page's import map turns this one into the server's own. Nothing is asked of it.
ALIAS = "https://sslab.invalid/labs.js"
# Under this type a lab's output on the dashboard holds all that the page needs to build it.
DECLARED = "application/vnd.sslab.lab+json"
