"""A visitor to the dashboard without a browser: the same requests and messages as the page's."""

import html
import json
import re
import uuid
from contextlib import suppress

import requests
import websocket
from jupyter_client.session import Session
from jupyter_server.services.kernels.connection.base import (
    deserialize_binary_message,
    deserialize_msg_from_ws_v1,
    serialize_msg_to_ws_v1,
)

from .browser import PATIENCE

BINARY = "v1.kernel.websocket.jupyter.org"
MARKER = r'data-widget="(\w+)"(?: data-declared="(.*?)")?'


class Client:
    """Has cookies of its own. ``binary`` chooses between Jupyter's two websocket protocols."""

    def __init__(self, server, binary=True, patience=PATIENCE):
        self.server, self.binary, self.patience = server, binary, patience
        self.http = requests.Session()
        self.http.trust_env = False
        self.session = Session()
        self.kernel = self.socket = None

    def get(self, path, token=True):
        url = self.server.url(path) if token else self.server.origin + path
        return self.http.get(url, timeout=self.patience)

    def load(self, name):
        """Ask for a chapter's page, and note its kernel."""
        page = self.get(f"/voila/render/{name}.ipynb")
        page.raise_for_status()
        self.kernel = re.search(r'"kernelId": "(.+?)"', page.text)[1]
        return page.text

    def open(self, name):
        """Load a chapter and connect. Return the ids of the widgets that its live cells show."""
        self.load(name)
        labs = self.get(f"/voila/labs/{self.kernel}")
        labs.raise_for_status()
        self.connect(self.kernel)
        shown = re.findall(MARKER, "".join(labs.json().values()))
        self.labs = {id: json.loads(html.unescape(lab)) for id, lab in shown if lab}
        if len(self.labs) < len(shown):  # Voilà then manages them all, and asks for their states.
            control = uuid.uuid4().hex
            opening = {"comm_id": control, "target_name": "jupyter.widget.control", "data": {}}
            self.send("comm_open", opening, metadata={"version": "1.0.0"})
            self.send("comm_msg", {"comm_id": control, "data": {"method": "request_states"}})
            self.widgets = self.data_from(control)["states"]
        return [id for id, _ in shown]

    def connect(self, kernel):
        path = f"/api/kernels/{kernel}/channels?session_id={self.session.session}"
        self.socket = websocket.create_connection(
            self.server.origin.replace("http", "ws") + path,
            cookie="; ".join(f"{cookie.name}={cookie.value}" for cookie in self.http.cookies),
            subprotocols=[BINARY] if self.binary else None,
            timeout=self.patience,
            http_no_proxy=["127.0.0.1"],
        )

    def send(self, kind, content, channel="shell", metadata=None):
        message = self.session.msg(kind, content, metadata=metadata)
        if self.binary:
            self.socket.send_binary(serialize_msg_to_ws_v1(message, channel, self.session.pack))
        else:
            self.socket.send(json.dumps(message | {"channel": channel}, default=str))

    def receive(self):
        """The next message's type and content."""
        raw = self.socket.recv()
        if not raw:
            raise ConnectionError("The server closed the websocket.")
        if self.binary:
            _, parts = deserialize_msg_from_ws_v1(raw)
            return json.loads(parts[0])["msg_type"], json.loads(parts[3])
        message = deserialize_binary_message(raw) if isinstance(raw, bytes) else json.loads(raw)
        return message["header"]["msg_type"], message["content"]

    def data_from(self, widget):
        """The next thing that this widget sends."""
        while True:
            kind, content = self.receive()
            if kind == "comm_msg" and content["comm_id"] == widget:
                return content["data"]

    def update(self, widget, **state):
        self.send("comm_msg", {"comm_id": widget, "data": {"method": "update", "state": state}})

    def tell(self, widget, content):
        data = {"method": "custom", "content": content}
        self.send("comm_msg", {"comm_id": widget, "data": data}, metadata={"quiet": True})

    def leave(self):
        """What a browser does as a tab closes."""
        if self.socket:
            with suppress(OSError, websocket.WebSocketException):
                self.socket.close(timeout=0)
        if self.kernel:
            with suppress(requests.ConnectionError):
                url = self.server.url(f"/voila/api/shutdown/{self.kernel}")
                self.http.post(url, timeout=self.patience)
        self.kernel = self.socket = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.leave()
        self.http.close()
