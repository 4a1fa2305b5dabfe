"""A lab's messages to its page, of which the answer to a slider's move travels with the picture.

Sent alone, that answer takes the processor from the kernel, the server and the browser just when
the picture needs it, and the slider already shows what it says.
"""

import asyncio
import threading
from collections.abc import Callable
from typing import Any

_WAIT = 0.04  # seconds for which an answer waits for a message to carry it

Message = dict[str, Any]


class Outbox:
    """Keeps the order of the messages. A newer answer replaces one that is still waiting."""

    def __init__(self, post: Callable[[Message, list[bytes] | None], None]) -> None:
        self._post = post
        self._waiting: Message | None = None
        self._turn = threading.Lock()

    def send(self, message: Message, buffers: list[bytes] | None = None) -> None:
        """Send this now, with any answer that is waiting."""
        with self._turn:
            state, self._waiting = self._waiting, None
            self._post(message | {"state": state} if state else message, buffers)

    def answer(self, state: Message, urgent: bool) -> None:
        """Send the settings as a whole, at once or in a moment."""
        with self._turn:
            self._waiting = state
        if urgent or not _soon(self._flush):
            self._flush()

    def _flush(self) -> None:
        with self._turn:
            state, self._waiting = self._waiting, None
            if state:
                self._post(state, None)


def _soon(call: Callable[[], None]) -> bool:
    """Whether the call could be put off. Outside a kernel there is no loop to make it."""
    try:
        asyncio.get_running_loop().call_later(_WAIT, call)
    except RuntimeError:
        return False
    return True
