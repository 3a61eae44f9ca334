"""Looking at a server's workers, and starting one by hand."""

import json
import subprocess
import urllib.request


def start_worker(server, token, *flags, **env):
    """Returns the Popen, whose `stderr` is the worker's log."""
    command = [server.sandbox.bin_dir / "wolffd", "worker", "--server", server.address, *flags]
    return server.sandbox.spawn(command, env={"WOLFF_TOKEN": token, **env},
                                stderr=subprocess.PIPE, text=True)


def workers(server, state=None):
    return [worker for worker in server.wolff.json("workers")["workers"]
            if state in (None, worker["state"])]


def worker_metrics(server):
    """The values without labels, by name. The server needs --metrics."""
    address = json.loads((server.data_dir / "wolffd.json").read_text())["metrics"]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    lines = direct.open(f"http://{address}/metrics").read().decode().splitlines()
    return {line.split()[0]: float(line.split()[1]) for line in lines
            if line.startswith("wolff_") and "{" not in line}
