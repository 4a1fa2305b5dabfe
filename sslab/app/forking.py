"""Starting kernels by forking a warm parent, behind jupyter_client's provisioner interface.

Nearly all of a fresh kernel's time and memory goes on imports, which forked kernels share.
"""

import asyncio
import errno
import json
import logging
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import traitlets
from jupyter_client.provisioning import LocalProvisioner

log = logging.getLogger("sslab")

CAN_FORK = sys.platform == "linux"  # Windows has no fork, and macOS's own libraries forbid it.


class WarmParent:
    """The server's end of `warm_parent.py`. It forks nothing until it has been started."""

    def __init__(self, folder: Path, environment: dict[str, str]) -> None:
        self.ready = False
        self._folder, self._environment = folder, environment
        self._process: Any = None
        self._lifeline = os.pipe()
        self._turn = asyncio.Lock()

    async def start(self) -> None:
        """Load the parent. If that fails, kernels go on starting from nothing."""
        async with self._turn:
            await self._replace()

    async def fork(self, arguments: list[str]) -> int | None:
        """The process id of a new kernel, or None if there is no parent to be had."""
        async with self._turn:
            for _ in range(2 * self.ready):
                with suppress(ConnectionError):
                    self._process.stdin.write(json.dumps(arguments).encode() + b"\n")
                    if answer := await self._process.stdout.readline():
                        if int(answer) < 0:
                            raise OSError(errno.EAGAIN, "No more processes can be started")
                        return int(answer)
                if not await self._replace():
                    break
        return None

    async def stop(self) -> None:
        await self._end()
        for end in self._lifeline:
            os.close(end)

    async def _replace(self) -> bool:
        await self._end()
        self._process = await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-m", "sslab.app.warm_parent", str(self._lifeline[0]),
            stdin=asyncio.subprocess.PIPE, stdout=asyncio.subprocess.PIPE, cwd=self._folder,
            env=self._environment, pass_fds=self._lifeline[:1], process_group=0,
        )  # fmt: skip
        self.ready = bool(await self._process.stdout.readline())
        if not self.ready:
            log.warning("Kernels cannot be forked here, so each will start from nothing.")
        return self.ready

    async def _end(self) -> None:
        if self._process is not None:
            with suppress(ProcessLookupError):
                self._process.kill()
            self._process.stdin.close()
            await self._process.wait()
            self._process = None


class ForkProvisioner(LocalProvisioner):
    """Forks each kernel from the parent, or launches it as Jupyter would if there is none."""

    warm = traitlets.Instance(WarmParent)

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        # Shielded, or the parent's answer to an abandoned request would go to the next one.
        pid = await asyncio.shield(self.warm.fork(cmd[cmd.index("-f") :]))
        if pid is None:
            return await super().launch_kernel(cmd, **kwargs)
        found: dict[str, Any] = {"process": _Forked(pid), "pid": pid, "pgid": pid}
        vars(self).update(found)
        return self.connection_info


class _Forked:
    """As much of `subprocess.Popen` as a provisioner needs, for a process that is not our child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self._process = None
        with suppress(psutil.Error):
            self._process = psutil.Process(pid)

    def poll(self) -> int | None:
        with suppress(psutil.Error):
            running = self._process and self._process.is_running()
            if running and self._process and self._process.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    wait = poll

    def send_signal(self, number: int) -> None:
        with suppress(psutil.Error):
            if self._process:
                self._process.send_signal(number)
