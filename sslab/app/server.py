"""``sslab serve``: the dashboard's server, from opening its port to its last kernel's end."""

import asyncio
import errno
import mimetypes
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

from jupyter_server.auth.authorizer import AllowAllAuthorizer
from jupyter_server.auth.identity import PasswordIdentityProvider
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from tornado import httpserver, web

from .._errors import InputError
from . import bundle, handlers, limits, stills
from .addresses import Site
from .classroom import Classroom
from .course import chapters
from .forking import CAN_FORK
from .kernels import Kernels, log, run_until_stopped
from .warm_up import Compilation, is_compiled

# Python takes these from the registry on Windows, where other programs leave wrong ones.
MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def listen(host: str, port: int) -> socket.socket:
    """Open the port, or say why it cannot be done. Tornado's way leaks a socket when it fails."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda info: info[0] != socket.AF_INET)  # IPv4 first.
        listener = socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is already in use, perhaps by another `sslab serve`. Stop that "
                f"program, or choose another port, as in `sslab serve --port {port % 65535 + 1}`."
            ) from error
        if error.errno == errno.EACCES:
            raise InputError(f"You may not use port {port}. Choose one above 1023.") from error
        raise InputError(
            f"--host {host} is not an address of this machine. "
            "Use --host 0.0.0.0 to listen on all of them."
        ) from error
    listener.setblocking(False)
    return listener


def serve(
    folder: Path,
    listener: socket.socket,
    site: Site,
    *,
    places: int,
    spares: int,
    browser: bool,
    compiling: bool,
    fork: bool,
) -> None:
    """Serve the notebooks in a folder until Ctrl-C. An empty token lets anyone in."""
    fork = fork and CAN_FORK
    fitting, scarce = limits.fit(places, fork)
    if scarce:
        print(f"There is room for {fitting} open pages and not {places}, because of {scarce}.")
    for extension, kind in MEDIA_TYPES.items():
        mimetypes.add_type(kind, extension)

    async def main(kernels: Kernels) -> None:
        engine = Compilation(needed=compiling and not is_compiled())
        classroom = Classroom(kernels, fitting, spares, engine)

        async def get_ready() -> None:
            await engine.run()
            if fork:
                await kernels.warm.start()
            engine.finish()

        async def stay_ready() -> None:
            await ready
            await asyncio.gather(classroom.keep_spares(), stills.draw_missing(chapters(folder)))

        ready = asyncio.create_task(get_ready())
        await asyncio.sleep(0)  # Its process starts now, beside the work below.
        for name in bundle.SCRIPTS:
            bundle.script(name, True)  # So that the first visitor does not wait for it.
        if spares or not engine.total:  # Otherwise the prose is served while the engine compiles.
            await ready
        if spares:
            await _preheat(classroom, folder, min(spares, fitting))
        application = _application(classroom, folder, site)
        server = httpserver.HTTPServer(application, max_body_size=2**16, xheaders=bool(site.origin))
        server.add_socket(listener)
        _announce(site, browser)
        await asyncio.gather(classroom.reclaim(), stay_ready())

    run_until_stopped(main, folder, dashboard=True)


def _application(classroom: Classroom, folder: Path, site: Site) -> web.Application:
    options = {"samesite": "Lax"}
    identity = PasswordIdentityProvider(token=site.token, cookie_options=options, log=log)
    return web.Application(
        handlers.routes(site.path),
        default_handler_class=handlers.Missing,
        classroom=classroom,
        notebooks=folder,
        site=site,
        base_url=site.path,
        identity_provider=identity,
        authorizer=AllowAllAuthorizer(identity_provider=identity),
        cookie_secret=secrets.token_bytes(32),
        # Without a token, only a request addressed to this machine by a local name is answered.
        allow_remote_access=bool(site.token),
        allow_origin=site.origin,  # The one origin, besides the request's own, that may connect.
        allow_unauthenticated_access=True,  # The handlers refuse it themselves.
        kernel_manager=classroom.kernels.manager,
        kernel_websocket_connection_class=ZMQChannelsWebsocketConnection,
        log_function=lambda handler: None,  # Addresses hold tokens and kernel ids.
    )


async def _preheat(classroom: Classroom, folder: Path, spares: int) -> None:
    for chapter in chapters(folder):
        print(f"Preheating: {chapter.title}", flush=True)
        async for _ in classroom.results(chapter).follow():
            pass
    for done in range(1, spares + 1):
        print(f"Preheating: kernel {done} of {spares}", flush=True)
        await classroom.add_spare()


def _announce(site: Site, browser: bool) -> None:
    for i, link in enumerate(site.class_links):
        print(f"{'On another of its networks' if i else 'Share this link'}: {link}")
    if site.own_link not in site.class_links:
        print(f"The course is at {site.own_link}")
    print("Press Ctrl-C to stop.", flush=True)
    if browser:
        threading.Thread(target=webbrowser.open, args=[site.own_link], daemon=True).start()
