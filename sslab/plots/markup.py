"""The one piece of markup in labels and sentences: a subscript on a single letter.

``σ²_ε``, ``a_t``, ``P_t+1`` and ``a_t|t`` are set with subscripts. All else is plain text,
``var_obs``, ``<b>`` and ``$`` included, so a name from a user's file is safe to show.
"""

import html
import math
import re

_SUBSCRIPT = re.compile(
    r"(?<![\w$\\])([^\W\d_][²\u0302\u0304]*)"
    r"_([0-9A-Za-zα-ω∞*](?:[+−]\d)?(?:\|[tn](?:−1)?)?)(?!\w)"
)


def for_figure(text: str) -> str:
    """Text as matplotlib takes it."""
    if "$" in text or "\\" in text:
        return text.replace("$", r"\$")
    return _SUBSCRIPT.sub(r"\1$_{\\mathrm{\2}}$", text)


def runs(text: str) -> list[tuple[str, bool]]:
    """Text in pieces, each with whether it is a subscript."""
    found, start = [], 0
    for match in () if "$" in text or "\\" in text else _SUBSCRIPT.finditer(text):
        found += [(text[start : match.end(1)], False), (match[2], True)]
        start = match.end()
    return found + [(text[start:], False)] * (start < len(text))


def for_page(text: str, tag: str = "sub") -> str:
    """Text as HTML."""
    return subscripted(html.escape(text, quote=False), tag)


def subscripted(markup: str, tag: str = "sub") -> str:
    """HTML with its subscripts set."""
    return _SUBSCRIPT.sub(rf"\1<{tag}>\2</{tag}>", markup)


def number(value: float, digits: int = 3) -> str:
    """A number for a sentence: a few significant digits, and a true minus sign."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    size = abs(float(f"{value:.{digits}g}"))
    if size == 0:
        return "0"
    if 10 ** (digits - 1) <= size < 1e7:
        text = f"{value:,.0f}"
    else:
        text = re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")
    return text.replace("-", "−")
