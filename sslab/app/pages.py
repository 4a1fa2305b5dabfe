"""Filling in the template, which the dashboard and the handouts share."""

import logging
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from voila.configuration import VoilaConfiguration
from voila.utils import get_page_config

from .._script import ALIAS, STYLE
from .bundle import EXTENSIONS
from .course import Chapter
from .folds import without_solutions
from .markup import code_html, embed_images, markdown_html

TEMPLATE = Path(__file__).with_name("template")

_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(TEMPLATE), autoescape=True, trim_blocks=True, lstrip_blocks=True
)


def dashboard_page(
    chapter: Chapter, course: Sequence[Chapter], outputs: Mapping[int, str], kernel: str,
    base: str = "/", **extras: object,
) -> str:  # fmt: skip
    """A chapter whose labs will connect to a kernel. Cells absent from ``outputs`` come later."""
    config = _voila_config(base) | {"kernelId": kernel}
    if chapter.only_labs:  # Voilà then has no widgets to manage, and does not connect.
        config["federated_extensions"] = []
    assets, root = f"{base}sslab/", f"{base}voila/render/"
    return _page(
        chapter, course, outputs, config=config, assets=assets, root=root, solutions=True, **extras
    )


def handout_page(
    chapter: Chapter, course: Sequence[Chapter], outputs: Mapping[int, str], solutions: bool = True
) -> str:
    """A chapter that needs no server. Voilà's front end is there only for the mathematics."""
    config = _voila_config("/") | {"federated_extensions": [], "fullStaticUrl": "assets/voila"}
    return _page(
        chapter, course, outputs, config=config, assets="assets/", root="", solutions=solutions
    )


def notice_page(title: str, text: str, base: str = "/", **extras: object) -> str:
    """A page with one thing to say."""
    template = _templates.get_template("notice.html.j2")
    return template.render(title=title, text=text, base=base, assets=f"{base}sslab/", **extras)


@cache
def _voila_config(base: str) -> dict[str, Any]:
    return get_page_config(
        base_url=base,
        settings={"mathjax_url": None, "mathjax_config": None},  # Use the bundled MathJax.
        log=logging.getLogger("sslab"),
        voila_configuration=VoilaConfiguration(extension_allowlist=list(EXTENSIONS)),
    )


def _page(
    chapter: Chapter,
    course: Sequence[Chapter],
    outputs: Mapping[int, str],
    *,
    config: dict[str, Any],
    assets: str,
    root: str,
    solutions: bool,
    **extras: object,
) -> str:
    live = "kernelId" in config
    links = {c.path.name: root + c.path.stem + (".ipynb" if live else ".html") for c in course}

    def prose(source: str, attachments: dict[str, Any]) -> str:
        html = embed_images(markdown_html(source), chapter.path.parent, attachments)
        return re.sub(r'href="(?:\./)?([^"#]+)', lambda m: f'href="{links.get(m[1], m[1])}', html)

    texts = [
        code_html(c.source) if c.code else prose(c.source, c.attachments) for c in chapter.cells
    ]
    if not solutions:
        outputs = {at: without_solutions(html) for at, html in outputs.items()}
        texts = [
            "" if cell.gives_answers else without_solutions(text)
            for cell, text in zip(chapter.cells, texts, strict=True)
        ]
    at = course.index(chapter)
    return _templates.get_template("chapter.html.j2").render(
        title=chapter.title,
        chapter=chapter,
        course=course,
        links=links,
        previous=course[at - 1] if at else None,
        next=course[at + 1] if at + 1 < len(course) else None,
        sections=re.findall(r'<h2 id="(.*?)">(.*?)</h2>', "".join(texts)),
        texts=texts,
        outputs=outputs,
        config=config,
        assets=assets,
        live=live,
        lab_style=STYLE,
        lab_alias=ALIAS,
        **extras,
    )
