"""The one widget of a lab."""

import os
from typing import Any

import anywidget
import traitlets

from .. import _script

# The dashboard's page has the script and the style already, once for all its labs.
_IN_PAGE = bool(os.environ.get("SSLAB_DASHBOARD"))


class LabWidget(anywidget.AnyWidget):
    """Its one trait never changes. All else goes as messages, which `page/link.js` lists.

    Traits would not do: ipywidgets echoes each one on its own, with nothing to tell a late echo
    from a new value, and stops sending them if one reply is lost.
    """

    _esm = _script.ALIAS if _IN_PAGE else _script.MODULE
    _css = "" if _IN_PAGE else _script.STYLE
    lab: Any = traitlets.Dict().tag(sync=True)
    layout: Any = None  # It would be a second widget, for kernel and page to build and to close.

    def _repr_mimebundle_(self, **options: Any) -> Any:
        bundle: Any = super()._repr_mimebundle_(**options)
        return (bundle[0] | {_script.DECLARED: self.lab}, bundle[1]) if _IN_PAGE else bundle
