"""Where the dashboard is to be found: on this machine, on the local network, or behind a proxy."""

import ipaddress
import re
import socket
from dataclasses import dataclass
from urllib.parse import quote

import psutil

from .._errors import InputError

EVERYWHERE = ("0.0.0.0", "::")
_BASE_URL = re.compile(
    r"(?i)(?:(https?://)([\w.-]+|\[[\da-f:]+\])(:\d+)?(?=/|$))?([\w.~/-]*)", re.A
)
_VIRTUAL = re.compile(r"(?i)docker|br-|bridge|veth|virbr|vmnet|vbox|utun|tun|tap|vEthernet")


@dataclass(frozen=True)
class Site:
    """``path`` begins and ends with a slash. ``origin`` is a proxy's, if it is known."""

    host: str
    port: int
    token: str
    path: str = "/"
    origin: str = ""

    @property
    def own_link(self) -> str:
        """For a browser on this machine."""
        return self._link("localhost" if self.host in EVERYWHERE else self.host)

    @property
    def class_links(self) -> list[str]:
        """For other devices, best first. Numbers, as a phone may not know this machine's name."""
        if self.origin:
            return [self.origin + self._tail]
        if not self.token:
            return []
        hosts = local_addresses() if self.host in EVERYWHERE else [self.host]
        return [self._link(host) for host in hosts or [socket.gethostname()]]

    @property
    def _tail(self) -> str:
        return self.path + (f"?token={quote(self.token, safe='')}" if self.token else "")

    def _link(self, host: str) -> str:
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}{self._tail}"


def split_base_url(text: str) -> tuple[str, str]:
    """The path and the origin in ``--base-url``. The origin is as a browser would send it."""
    found = _BASE_URL.fullmatch(text)
    if not found or ".." in found[4]:
        raise InputError(
            f"--base-url is {text!r}. Give a path, such as /course/, or the whole address that "
            "visitors use, such as https://example.org/course/."
        )
    scheme, host, port = ((part or "").lower() for part in found.groups()[:3])
    port = "" if scheme + port in ("http://:80", "https://:443") else port
    return re.sub("/+", "/", f"/{found[4]}/"), scheme + host + port


def local_addresses() -> list[str]:
    """This machine's IPv4 addresses on networks that are up, with real adapters first."""
    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (bool(_VIRTUAL.match(name)), ipaddress.ip_address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET
    ]
    return [str(ip) for _, ip in sorted(found) if not (ip.is_loopback or ip.is_link_local)]
