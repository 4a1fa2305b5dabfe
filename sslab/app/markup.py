"""Markdown, code and cell outputs as HTML. Mathematics is left for MathJax to typeset."""

import base64
import json
import mimetypes
import re
from functools import lru_cache
from html import escape
from pathlib import Path
from typing import Any

import mistune
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from .._script import DECLARED
from . import folds

Output = dict[str, Any]
WIDGET = "application/vnd.jupyter.widget-view+json"

# Mathematics is lifted out before Markdown is read, as in JupyterLab, or its _ * | and \\ would
# be taken for markup. Code is matched only so that a dollar sign inside it is passed over.
_CODE_OR_MATHS = re.compile(
    r"(?P<ticks>`+).+?(?P=ticks)"
    r"|(?P<maths>\\\$"
    r"|\$\$.+?\$\$"
    r"|\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\}"
    r"|\$(?:\\.|(?!\n\s*\n)[^$\\])+\$)",
    re.DOTALL,
)
_PLACE = re.compile("\ue000(\\d+)\ue001([.,;:?)]*)")  # A line must not begin with the stop.


class _Renderer(mistune.HTMLRenderer):
    def block_code(self, code: str, info: str | None = None) -> str:
        return code_html(code) if info == "python" else super().block_code(code, info)


_renderer = _Renderer(escape=False, allow_harmful_protocols=True)
_markdown = mistune.create_markdown(renderer=_renderer, plugins=["table", "strikethrough", "url"])


@lru_cache(maxsize=1024)
def markdown_html(source: str) -> str:
    """Prose, with each heading given the id that JupyterLab would give it."""
    formulas: list[str] = []

    def lift(match: re.Match[str]) -> str:
        if not match["maths"]:
            return match[0]
        quoted = source[source.rfind("\n", 0, match.start()) + 1] == ">"
        formulas.append(re.sub(r"\n> ?", "\n", match[0]) if quoted else match[0])
        return f"\ue000{len(formulas) - 1}\ue001"

    def put_back(place: re.Match[str]) -> str:
        formula, stop = escape(formulas[int(place[1])]), place[2]
        return f'<span class="unbroken">{formula}{stop}</span>' if stop else formula

    def identify(heading: re.Match[str]) -> str:
        name = re.sub("<.*?>", "", heading[2]).replace(" ", "-").replace('"', "&quot;")
        return f'<{heading[1]} id="{name}">{heading[2]}</{heading[1]}>'

    def title(summary: re.Match[str]) -> str:
        tokens = _markdown.inline(summary[2], {})
        return summary[1] + _renderer(tokens, mistune.BlockState())

    html = str(_markdown(folds.set_apart(_CODE_OR_MATHS.sub(lift, source))))
    html = folds.labelled(re.sub(r"(?s)(<summary>)(.*?)(?=</summary>)", title, html))
    html = _PLACE.sub(put_back, html)
    return re.sub(r"<(h[1-6])>(.*?)</\1>", identify, html)


def embed_images(html: str, folder: Path, attachments: dict[str, dict[str, Any]]) -> str:
    """Put the pictures that prose refers to inside the page, so that no file need be served."""

    def embed(image: re.Match[str]) -> str:
        file = folder / image[2]
        if attached := attachments.get(image[2].removeprefix("attachment:")):
            kind, data = next(iter(attached.items()))
            return f"{image[1]}data:{kind};base64,{''.join(data)}"
        if not image[2].startswith("data:") and file.is_file():
            data = base64.b64encode(file.read_bytes()).decode()
            return f"{image[1]}data:{mimetypes.guess_type(file)[0]};base64,{data}"
        return image[0]

    return re.sub(r'(<img [^>]*?src=")([^"]+)', embed, html)


@lru_cache(maxsize=1024)
def code_html(source: str) -> str:
    """Python, coloured."""
    return highlight(source, PythonLexer(), HtmlFormatter())


def outputs_html(outputs: list[Output]) -> str:
    """What a cell displayed. A widget leaves a marker, and its static form if it has one."""
    return "".join(f'<div class="output">{_output_html(output)}</div>' for output in outputs)


def _output_html(output: Output) -> str:
    if output["kind"] == "stream":
        return f"<pre>{escape(output['text'])}</pre>"
    if output["kind"] == "error":
        cause = escape(f"{output['ename']}: {output['evalue']}")
        return f'<p class="failure">This part of the page could not be computed. {cause}</p>'
    data = output["data"]
    if WIDGET in data:
        still = folds.labelled(data.get("text/html", ""))
        lab = f' data-declared="{escape(json.dumps(data[DECLARED]))}"' if DECLARED in data else ""
        return f'<div data-widget="{data[WIDGET]["model_id"]}"{lab}>{still}</div>'
    if "text/html" in data:
        return folds.labelled(data["text/html"])
    if "text/markdown" in data:
        return markdown_html(data["text/markdown"])
    if "text/latex" in data:
        return f"<p>{escape(data['text/latex'])}</p>"
    if "image/svg+xml" in data:
        return data["image/svg+xml"]
    for kind in ("image/png", "image/jpeg"):
        if kind in data:
            width = output["metadata"].get(kind, {}).get("width")
            size = f' width="{width}"' if width else ""
            return f'<img alt="Figure"{size} src="data:{kind};base64,{data[kind]}">'
    return f"<pre>{escape(data.get('text/plain', ''))}</pre>"
