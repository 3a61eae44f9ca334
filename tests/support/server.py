"""A real wolffd."""

import json
import re
import signal
import socket
import subprocess
import urllib.request
from pathlib import Path

from support.waiting import TIMEOUT, wait_for


def read_announcement(data_dir):
    """The process id and addresses of the server there, which it writes only after it listens."""
    path = data_dir / "wolffd.json"
    wait_for(path.exists, "the server's announcement")
    return json.loads(path.read_text())


class Server:
    """Made by Sandbox.server. It keeps its data directory, flags and port across restarts.

    `listen=True` also serves TCP on a free loopback port, `address`. `env` adds environment
    variables, and `prefix` is a command to run wolffd under, such as prlimit.
    """

    def __init__(self, sandbox, flags, data_dir, listen=False, env=None, prefix=()):
        self.sandbox = sandbox
        self.flags = list(flags)
        self.data_dir = Path(data_dir)
        self.address = sandbox.free_address() if listen else None
        self.env = dict(env or {})
        self.prefix = list(prefix)
        self.socket = self.data_dir / "wolffd.sock"
        self.log_path = sandbox.root / f"{self.data_dir.name}-{id(self)}.log"
        self.process = None
        # The administrator's client, on the socket. It never starts a server of its own.
        self.wolff = sandbox.cli(WOLFF_SERVER=f"unix:{self.socket}")

    def launch(self):
        """Starts the process without waiting for it."""
        command = [*self.prefix, self.sandbox.bin_dir / "wolffd", "--data-dir", self.data_dir]
        if self.address:
            command += ["--listen", self.address]
        with open(self.log_path, "ab") as log:
            self.process = self.sandbox.spawn(
                command + self.flags, env=self.env, stdout=log, stderr=subprocess.STDOUT)
        return self

    def start(self):
        self.launch()
        wait_for(self._is_serving, "wolffd to start")
        return self

    def fail_to_start(self):
        """Starts a server that must refuse to run, and returns what it said."""
        code = self.launch().process.wait(TIMEOUT)
        assert code > 0, f"wolffd ended with {code}:\n{self.log()}"
        return self.log()

    def stop(self):
        """Sends SIGTERM, and checks that the server ends cleanly."""
        self.process.send_signal(signal.SIGTERM)
        code = self.process.wait(TIMEOUT)
        assert code == 0, f"wolffd ended with {code}:\n{self.log()}"

    def kill(self):
        self.process.kill()
        self.process.wait(TIMEOUT)

    def restart(self, kill=False):
        if kill:
            self.kill()
        else:
            self.stop()
        return self.start()

    def is_running(self):
        return self.process.poll() is None

    def log(self):
        """Standard output and error, over all starts."""
        return self.log_path.read_text(errors="replace")

    def metrics(self):
        """By name, with any labels. The server needs --metrics."""
        url = f"http://{read_announcement(self.data_dir)['metrics']}/metrics"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(url, timeout=TIMEOUT) as answer:
            lines = re.findall(r"^([^#\s]+) (\S+)$", answer.read().decode(), re.MULTILINE)
        return {name: float(value) for name, value in lines}

    def add_user(self, name, *flags):
        """Returns the new user's token. The flags are `--admin` and `--worker`."""
        return self.wolff.json("admin", "user", "add", name, *flags)["token"]

    def client(self, token, **env):
        """A client that comes over TCP with this token."""
        return self.sandbox.cli(WOLFF_SERVER=self.address, WOLFF_TOKEN=token, **env)

    def _is_serving(self):
        assert self.is_running(), f"wolffd ended with {self.process.returncode}:\n{self.log()}"
        try:
            with socket.socket(socket.AF_UNIX) as probe:
                probe.connect(str(self.socket))
            if self.address:
                host, port = self.address.split(":")
                socket.create_connection((host, int(port))).close()
        except OSError:
            return False
        return True
