"""Looking at a server's workers, and starting one by hand."""

import subprocess


def start_worker(server, token, *flags, **env):
    """Returns the Popen, whose `stderr` is the worker's log."""
    command = [server.sandbox.bin_dir / "wolffd", "worker", "--server", server.address, *flags]
    return server.sandbox.spawn(command, env={"WOLFF_TOKEN": token, **env},
                                stderr=subprocess.PIPE, text=True)


def workers(server, state=None):
    return [worker for worker in server.wolff.json("workers")["workers"]
            if state in (None, worker["state"])]
