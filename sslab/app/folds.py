"""Hints, solutions and asides: the ``<details>`` elements of a chapter."""

import re

_SUMMARY = r"<details\b(?P<attributes>[^>]*)>\s*<summary\b[^>]*>(?P<title>.*?)</summary\s*>"
_OPENING = re.compile(_SUMMARY, re.DOTALL | re.IGNORECASE)
_TAG = re.compile(r"<(/?)details\b[^>]*>", re.IGNORECASE)
_CODE_OR_EDGE = re.compile(
    rf"(?P<ticks>`+).+?(?P=ticks)|(?P<edge>{_SUMMARY}|</details\s*>)[ \t]*",
    re.DOTALL | re.IGNORECASE,
)
_TITLES = {"hint": r"hints?\b", "solution": r"(worked )?(solution|answer)s?\b"}


def set_apart(source: str) -> str:
    """Markdown with blank lines about each fold's tags, without which its text stays raw."""

    def spaced(match: re.Match[str]) -> str:
        if not match["edge"]:
            return match[0]
        line = source[source.rfind("\n", 0, match.start()) + 1 : match.start()]
        margin = re.split(r"[^> ]", re.sub(r"[-*] |\d+\. ", lambda m: " " * len(m[0]), line))[0]
        gap = f"\n{margin}\n{margin}"
        return gap + match["edge"] + gap

    return _CODE_OR_EDGE.sub(spaced, source)


def labelled(html: str) -> str:
    """HTML in which the hints and solutions, known by their titles, say which they are."""

    def label(opening: re.Match[str]) -> str:
        kind = _kind(opening)
        return f'<details data-fold="{kind}"{opening[0][len("<details") :]}' if kind else opening[0]

    return _OPENING.sub(label, html)


def without_solutions(html: str) -> str:
    """HTML less each Solution or Answer fold, with all that is inside it."""
    kept, start, depth = [], 0, 0
    for tag in _TAG.finditer(html):
        if depth:
            depth += -1 if tag[1] else 1
            start = tag.end()
        elif (opening := _OPENING.match(html, tag.start())) and _kind(opening) == "solution":
            kept.append(html[start : tag.start()])
            depth = 1
    return "".join(kept) + ("" if depth else html[start:])


def _kind(opening: re.Match[str]) -> str | None:
    if re.search(r"\baside\b", opening["attributes"]):
        return None
    title = re.sub("<.*?>", "", opening["title"]).strip().lower()
    return next((kind for kind, words in _TITLES.items() if re.match(words, title)), None)
