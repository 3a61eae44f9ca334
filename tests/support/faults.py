"""Faults of the disk, injected into a wolffd by tests/server/fault_shim.c."""

import contextlib
import os
import shutil
import sqlite3

from support.paths import BIN_DIR

SHIM = BIN_DIR.parent / "test-bin" / "libfault_shim.so"


class Faults:
    """Give `env` to the server. Each fault is a file, which the shim looks for at every call.

    With it, a program's C library also knows the host wolff.invalid, as 127.0.0.1.
    """

    def __init__(self, sandbox):
        # The loader would skip it, and the test would wait for a fault that never comes.
        assert SHIM.exists(), f"{SHIM} is missing; deploy/test.sh builds it"
        self.folder = sandbox.root / "faults"
        self.folder.mkdir()
        self.env = {
            "LD_PRELOAD": SHIM,
            "FAULT_FOLDER": self.folder,
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
        }

    def start(self, fault):
        """no_space, low_space, nfs, stalled_sync or record_syncs."""
        (self.folder / fault).touch()

    def end(self, fault):
        (self.folder / fault).unlink()

    def dying_at_write(self, number):
        """The `env` of a server that is killed just before that write to its files."""
        return {**self.env, "FAULT_FATAL_WRITE": number}

    def lose_power(self, server, files):
        """Kills the server, and takes from these files all that it wrote but did not sync."""
        server.kill()
        for name in files:
            shutil.copy(self.folder / name, server.data_dir / name)
        (server.data_dir / "wolff.db-shm").unlink()


@contextlib.contextmanager
def database_of(server):
    """The database of a stopped server, to damage."""
    connection = sqlite3.connect(server.data_dir / "wolff.db", isolation_level=None)
    with contextlib.closing(connection):
        yield connection


def flip_a_bit(server, table, where):
    with database_of(server) as database:
        row, data = database.execute(f"SELECT rowid, data FROM {table} WHERE {where}").fetchone()
        damaged = bytearray(data)
        damaged[len(damaged) // 2] ^= 4
        database.execute(f"UPDATE {table} SET data = ? WHERE rowid = ?", (damaged, row))
