"""A scratch home for processes under test, which ends them all when it closes."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

from support.cli import Cli
from support.commands import output_of
from support.paths import BIN_DIR
from support.server import Server
from support.waiting import wait_for

MARK = "SANDBOX_OF_WOLFF_TEST"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Sandbox:
    """A context manager. `work` is the working folder, and `env` keeps out the user's own files.

    `data_dir` is where the private server of a client with no other settings keeps its data.
    """

    def __init__(self, bin_dir=BIN_DIR):
        self.bin_dir = Path(bin_dir)
        self.root = Path(tempfile.mkdtemp(prefix="wolff-test-"))
        self.home = self.root / "home"
        self.work = self.root / "work"
        self.data_dir = self.root / "data"
        self.home.mkdir()
        self.work.mkdir()
        self.env = {name: value for name, value in os.environ.items()
                    if not name.startswith(("WOLFF_", "XDG_")) and name not in
                    ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER", "COLUMNS", "LINES")}
        self.env.update({
            "HOME": str(self.home),
            "XDG_CONFIG_HOME": str(self.home / ".config"),
            "XDG_DATA_HOME": str(self.home / ".local" / "share"),
            "WOLFF_DATA_DIR": str(self.data_dir),
            "PATH": f"{self.bin_dir}:{os.environ['PATH']}",
            "LC_ALL": "C.UTF-8",
            MARK: str(self.root),
        })
        self._children = []
        self._servers = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def cli(self, **env):
        """A client of the private server, unless the environment variables given say otherwise."""
        return Cli(self, env)

    def server(self, *flags, start=True, **options):
        """A wolffd in a new data directory. See Server for the options."""
        self._servers += 1
        options.setdefault("data_dir", self.root / f"server{self._servers}")
        server = Server(self, flags, **options)
        return server.start() if start else server

    def tls_server(self, *flags, host="127.0.0.1", **options):
        """A server with a new certificate for that host, and the certificate's path."""
        folder = self.root / "secure"
        output_of(self.bin_dir / "wolffd", "--data-dir", folder, "--make-certificate", host,
                  env=self.env)
        certificate, key = folder / "tls" / "cert.pem", folder / "tls" / "key.pem"
        return self.server("--tls-cert", certificate, "--tls-key", key, *flags, data_dir=folder,
                           **options), certificate

    def free_address(self):
        return f"127.0.0.1:{free_port()}"

    def spawn(self, command, env=None, **options):
        """subprocess.Popen inside the sandbox. `env` adds to its environment; None unsets."""
        merged = {name: str(value) for name, value in {**self.env, **(env or {})}.items()
                  if value is not None}
        options.setdefault("cwd", self.work)
        options.setdefault("stdin", subprocess.DEVNULL)
        child = subprocess.Popen([str(word) for word in command], env=merged, **options)
        self._children.append(child)
        return child

    def processes(self):
        """The ids of the live processes that were started in here, detached ones included."""
        mark = f"{MARK}={self.root}".encode()
        found = []
        for environ in Path("/proc").glob("[0-9]*/environ"):
            with contextlib.suppress(OSError):
                if mark in environ.read_bytes().split(b"\0"):
                    found.append(int(environ.parent.name))
        return [pid for pid in found if pid != os.getpid()]

    def close(self):
        for child in self._children:
            child.kill()
            child.wait()
        wait_for(self._kill_detached, "the sandbox's processes to end")
        shutil.rmtree(self.root, ignore_errors=True)

    def _kill_detached(self):
        alive = self.processes()
        for pid in alive:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        return not alive
