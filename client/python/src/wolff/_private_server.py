"""Reaches a server's Unix socket, and starts the private server."""

import contextlib
import os
import shutil
import socket
import subprocess
import threading
import time
import weakref
from pathlib import Path

from wolff.errors import Unavailable

_MAX_SOCKET_PATH = 107
# How wolffd exits when another server holds the data directory.
_DIRECTORY_IN_USE = 3
_START_SECONDS = 30


class LocalSocket:
    """`short_path` fits in a socket address for as long as this object lives."""

    def __init__(self, path: Path) -> None:
        self.short_path = str(path)
        if len(os.fsencode(path)) > _MAX_SOCKET_PATH and path.parent.is_dir():
            folder = os.open(path.parent, os.O_RDONLY)
            weakref.finalize(self, os.close, folder)
            self.short_path = f"/proc/self/fd/{folder}/{path.name}"

    def is_listening(self) -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            probe.setblocking(False)
            try:
                probe.connect(self.short_path)
            except OSError as error:
                # A full backlog still means that it listens.
                return isinstance(error, BlockingIOError)
        return True


def reach_private_server(data_dir: Path) -> LocalSocket:
    data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    local = LocalSocket(data_dir / "wolffd.sock")
    if not local.is_listening():
        _Starter(data_dir, local).run()
    return local


def _owner_only(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


class _Starter:
    def __init__(self, data_dir: Path, local: LocalSocket) -> None:
        self._data_dir = data_dir
        self._local = local
        self._log = data_dir / "wolffd.log"
        self._deadline = time.monotonic() + _START_SECONDS

    def run(self) -> None:
        import fcntl  # Windows has none, and can still use a remote server.

        # Clients take turns, so that one starts the server and the others find it.
        with open(self._data_dir / "start.lock", "ab", opener=_owner_only) as turn:
            while True:
                with contextlib.suppress(BlockingIOError):
                    fcntl.flock(turn, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                self._pause(0.005)
            # The last server may still be on its way out.
            while not self._local.is_listening() and not self._start_once():
                self._pause(0.2)

    def _start_once(self) -> bool:
        """False if another server holds the directory."""
        program = shutil.which("wolffd")
        if not program:
            raise Unavailable("cannot start the private server: wolffd is not on PATH; add "
                              "build/bin to it, or name a server with WOLFF_SERVER")
        with open(self._log, "ab", opener=_owner_only) as log:
            log_start = log.tell()
            server = subprocess.Popen(
                [os.path.abspath(program), "--data-dir", self._data_dir, "--idle-exit", "60"],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, cwd="/", start_new_session=True)
        while not self._local.is_listening():
            if server.poll() == _DIRECTORY_IN_USE:
                return False
            if server.returncode is not None:
                said = self._log.read_bytes()[log_start:].decode(errors="replace").strip()
                raise Unavailable("the private server failed to start "
                                  f"(exit code {server.returncode}):\n{said}")
            self._pause(0.005)
        # A notebook outlives many idle servers, which must not pile up as zombies.
        threading.Thread(target=server.wait, daemon=True).start()
        return True

    def _pause(self, seconds: float) -> None:
        if time.monotonic() > self._deadline:
            raise Unavailable(f"the private server did not start within {_START_SECONDS} s; "
                              f"its log is {self._log}")
        time.sleep(seconds)
