"""All that a visitor can ask of the server.

This is far less than Voilà or Jupyter would offer: no files, no list of kernels, and no message
to a kernel but those that widgets need.
"""

import json
import re
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import segno
from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.services.kernels.connection.base import deserialize_msg_from_ws_v1
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from tornado import web
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.iostream import StreamClosedError
from voila.utils import get_data_dir

from . import bundle, pages, stills
from .classroom import Classroom, Full, Visit
from .course import Chapter, chapters
from .kernels import log

VISITOR = "sslab-visitor"
GOING_AWAY = 1001  # How a browser closes the websocket of a closed tab.
WIDGET_STATES = "jupyter.widget.control"
WIDGET_MESSAGES = ("comm_msg", "comm_close", "comm_info_request", "kernel_info_request")
LOCAL_ONLY = (
    "This course is served to its own machine only",
    "To serve it through a proxy, start it with --base-url and the address that visitors use. "
    "It then prints a link to share.",
)
NOTICES = {
    403: ("This course needs its link", "Open the link that you were given, or enter its token."),
    404: ("There is no such page", "The address may be mistyped."),
    503: (
        "The class is full",
        "Every place on this server is taken just now. If you have other chapters open, closing "
        "them will free some. This page tries again by itself.",
    ),
}


class Handler(JupyterHandler):
    """Refuses whoever lacks the token, and says what is wrong in the course's own style."""

    _held: Visit | None = None

    @property
    def classroom(self) -> Classroom:
        return self.settings["classroom"]

    async def prepare(self, **options: Any) -> None:
        await super().prepare(**options)
        if self.current_user is None:
            raise web.HTTPError(403)

    def visit(self, kernel: str) -> Visit:
        """The visit that has this kernel, if it belongs to the browser that is asking."""
        visit = self.classroom.visits.get(kernel)
        if visit is None or visit.visitor != self.get_cookie(VISITOR):
            raise web.HTTPError(404)
        return visit

    def hold(self, kernel: str) -> None:
        """Keep the kernel from being reclaimed for as long as this connection is open."""
        self._held = self.visit(kernel)
        self._held.connections += 1

    def release(self) -> None:
        if self._held is not None:
            self._held.connections -= 1
            self._held = None

    def chapter(self, name: str | None) -> tuple[Chapter, list[Chapter]]:
        """The chapter with this file name, or the first, and the whole course."""
        course = chapters(self.settings["notebooks"])
        for chapter in course:
            if name in (None, chapter.path.name):
                return chapter, course
        raise web.HTTPError(404)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        other = ("Something went wrong", "The server's terminal may say more.")
        notice, status = NOTICES.get(status_code, other), status_code
        if status_code == 403 and not self.settings["site"].token:
            notice, status = LOCAL_ONLY, 0
        # The form for the token keeps the labs' settings that came in the address.
        kept = [pair for pair in parse_qsl(self.request.query) if pair[0] != "token"]
        self.finish(pages.notice_page(*notice, self.base_url, status=status, kept=kept))


class Missing(Handler):
    async def prepare(self, **options: Any) -> None:
        await super().prepare(**options)
        raise web.HTTPError(404)


class Page(Handler):
    """A chapter. It is sent at once, so that the browser and the kernel start side by side."""

    async def get(self, name: str | None = None) -> None:
        chapter, course = self.chapter(name)
        visitor = self.get_cookie(VISITOR, "")
        if not (visitor.isalnum() and len(visitor) == 32):
            visitor = secrets.token_hex(16)
        try:
            visit = await self.classroom.admit(visitor, chapter)
        except Full:
            raise web.HTTPError(503) from None
        results = self.classroom.results(chapter, retry=True)
        self.set_cookie(VISITOR, visitor, expires_days=30, httponly=True, samesite="Lax")
        self.set_header("Cache-Control", "no-store")
        page = pages.dashboard_page(
            chapter, course, results.html, visit.kernel, self.base_url,
            compiling=not self.classroom.engine.finished.is_set(),
            shared=bool(self.settings["site"].token),
            stills={i for i, source in chapter.plain_labs.items() if stills.picture(source)},
        )  # fmt: skip
        self.finish(page)


class Still(Handler):
    """The opening picture of the lab in one of a chapter's cells."""

    def get(self, name: str, position: str) -> None:
        if not (picture := stills.picture(self.chapter(name)[0].plain_labs.get(int(position), ""))):
            raise web.HTTPError(404)
        self.set_header("Content-Type", "image/jpeg")
        self.finish(picture)


class Progress(Handler):
    """How much of the engine has been compiled."""

    def get(self) -> None:
        engine = self.classroom.engine
        self.set_header("Cache-Control", "no-store")
        self.finish({"done": engine.done, "total": engine.total, "over": engine.finished.is_set()})


class ClassLink(Handler):
    """The link that lets others in, and its QR code. No page holds it until it is asked for."""

    def get(self) -> None:
        site = self.settings["site"]
        link = site.class_links[0] if site.class_links else site.own_link
        if not site.origin and not re.match(r"localhost|127\.|\[::1", self.request.host):
            link = (
                f"//{self.request.host}/{link.split('/', 3)[3]}"  # This address is known to work.
            )
            link = f"{'https' if self.get_argument('secure', '') else 'http'}:{link}"
        self.set_header("Cache-Control", "no-store")
        self.finish({"link": link, "code": segno.make_qr(link).svg_data_uri(light="white")})


class SharedOutputs(Handler):
    """A line of JSON for each of a chapter's tables and figures, as each is computed."""

    async def get(self, name: str) -> None:
        self.set_header("Content-Type", "application/x-ndjson")
        self.set_header("Cache-Control", "no-store")
        with suppress(StreamClosedError):
            async for cell in self.classroom.results(self.chapter(name)[0]).follow():
                self.write(json.dumps(cell) + "\n")
                await self.flush()


class Labs(Handler):
    """The HTML of a page's live cells, once its kernel has run them."""

    async def get(self, kernel: str) -> None:
        self.hold(kernel)
        labs = await self.visit(kernel).labs
        if labs is None:
            raise web.HTTPError(404)
        self.finish({str(position): html for position, html in labs.items()})

    on_finish = on_connection_close = Handler.release


class KernelModel(Handler):
    """What Voilà asks before it connects, and the page asks to learn if its kernel lives."""

    def get(self, kernel: str) -> None:
        self.set_header("Cache-Control", "no-store")
        self.finish({"id": self.visit(kernel).kernel, "name": "python3"})


class Leave(Handler):
    """What a page sends as it closes."""

    def check_xsrf_cookie(self) -> None:
        """The kernel's id serves instead: no other site can know it."""

    async def post(self, kernel: str) -> None:
        await self.classroom.dismiss(self.visit(kernel))
        self.set_status(204)


class Channels(KernelWebsocketHandler, Handler):
    """The websocket between a page's widgets and its kernel.

    Not Voilà's own handler: a page that reconnects falls back to Jupyter's older protocol, and in
    that one a picture sends Voilà into an endless loop.
    """

    ping_interval = ping_timeout = 60  # Seconds. Tornado's pings find a laptop that has shut.

    def check_origin(self, origin: str | None = None) -> bool:
        if not (allowed := super().check_origin(origin)):
            log.warning("If that is your proxy's address, start the server with it as --base-url.")
        return bool(allowed)

    async def pre_get(self) -> None:
        self._visit = self.visit(self.kernel_id)
        # A page talks to its widgets as soon as it connects, so they must exist by then.
        if await self._visit.labs is None:
            raise web.HTTPError(404)
        self.visit(self.kernel_id)  # The page may have left meanwhile.
        await super().pre_get()
        self.connection.limit_rate = False  # A dropped message would leave a stale picture.

    async def open(self, kernel_id: str) -> None:
        self.set_nodelay(True)
        self.hold(kernel_id)
        self._watch = PeriodicCallback(self._close_if_dismissed, 500)
        self._watch.start()
        await self.connection.connect()

    def on_message(self, message: str | bytes) -> None:
        if _is_for_widgets(message, binary=self.selected_subprotocol is not None):
            super().on_message(message)

    def on_close(self) -> None:
        if not hasattr(self, "_watch"):  # It never opened.
            return
        self._watch.stop()
        self.release()
        super().on_close()
        if self.close_code == GOING_AWAY:
            IOLoop.current().add_callback(self.classroom.dismiss, self._visit)

    def _close_if_dismissed(self) -> None:
        if self._visit.kernel not in self.classroom.visits:
            self.close()


def _is_for_widgets(message: str | bytes, binary: bool) -> bool:
    """Whether a message does no more than talk to the widgets that the chapter made."""
    try:
        if binary:
            channel, parts = deserialize_msg_from_ws_v1(message)
            header, content = json.loads(parts[0]), parts[3]
        else:
            whole = json.loads(message)
            channel, header = whole["channel"], whole["header"]
            content = json.dumps(whole["content"])
        kind = header["msg_type"]
        if kind == "comm_open":  # Any other target would let the page create objects.
            return channel == "shell" and json.loads(content)["target_name"] == WIDGET_STATES
        return channel == "shell" and kind in WIDGET_MESSAGES
    except (ValueError, LookupError, TypeError):
        return False


class Extension(web.StaticFileHandler):
    """A JupyterLab extension's files. Each has a hash in its name, so browsers may keep them."""

    def get_cache_time(self, *_: Any, **__: Any) -> int:
        return self.CACHE_MAX_AGE


class Asset(web.StaticFileHandler):
    """The page's own scripts and styles, which must be of the same release as the page."""

    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "no-cache")


class Bundle(web.RequestHandler):
    """Most of the front end. Thirty copies of it may have to share one wireless network."""

    def get(self, name: str) -> None:
        zipped = "gzip" in self.request.headers.get("Accept-Encoding", "")
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Vary", "Accept-Encoding")
        if zipped:
            self.set_header("Content-Encoding", "gzip")
        self.finish(bundle.script(name, zipped))


def routes(base: str) -> list[Any]:
    """Each address that is answered, with ``base`` or without, as some proxies take it off."""
    kernel = r"([\w-]+)"
    theme = Path(get_data_dir(), "themes", "@jupyterlab", "theme-light-extension")
    extensions = [
        (rf"/voila/labextensions/{name}/(static/.*)", Extension, {"path": str(folder)})
        for name, folder in bundle.extension_folders().items()
    ]
    listed: list[Any] = [
        (r"/?", Page),
        (r"/voila/render/([^/]+)", Page),
        (r"/voila/results/([^/]+)", SharedOutputs),
        (r"/voila/stills/([^/]+)/(\d{1,6})", Still),
        (r"/voila/progress", Progress),
        (r"/voila/class-link", ClassLink),
        (rf"/voila/labs/{kernel}", Labs),
        (rf"/api/kernels/{kernel}", KernelModel),
        (r"/api/kernels/(?P<kernel_id>[\w-]+)/channels", Channels),
        (rf"/voila/api/shutdown/{kernel}", Leave),
        (rf"/voila/bundle/({'|'.join(bundle.SCRIPTS)})\.js", Bundle),
        (r"/voila/static/(.*)", web.StaticFileHandler, {"path": str(bundle.voila_static())}),
        (r"/voila/theme/(.*)", web.StaticFileHandler, {"path": str(theme)}),
        (r"/sslab/(.*)", Asset, {"path": str(pages.TEMPLATE / "static")}),
        *extensions,
    ]
    return [(f"(?:{re.escape(base[:-1])})?{path}", *rest) for path, *rest in listed]
