"""Writes a file that appears whole or not at all."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


@contextlib.contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """As the command line does: what a killed process had written goes with it, or else, where
    the file system has no nameless files, when the same path is next written."""
    partial = path.with_name(path.name + ".wolff-partial")
    nameless = _open_nameless(path.parent)
    if nameless is None:
        _remove_abandoned(partial)
    with nameless or partial.open("xb") as file:
        named = nameless is None
        try:
            _try_lock(file)
            yield file
            file.flush()
            if not named:
                _remove_abandoned(partial)
                # Only with a folder's descriptor does Python follow the link.
                os.link(f"/proc/self/fd/{file.fileno()}", partial, src_dir_fd=file.fileno())
                named = True
            if sys.platform == "win32":
                file.close()
            os.replace(partial, path)
            named = False
        finally:
            if named:
                file.close()
                partial.unlink(missing_ok=True)


def _open_nameless(folder: Path) -> BinaryIO | None:
    if sys.platform == "linux" and os.path.isdir("/proc/self/fd"):
        with contextlib.suppress(OSError):
            return open(os.open(folder, os.O_WRONLY | os.O_TMPFILE, 0o666), "wb")
    return None


def _try_lock(file: BinaryIO) -> bool:
    """False if another process holds it. Windows itself protects a file that is open."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return not isinstance(error, BlockingIOError)
    return True


def _remove_abandoned(partial: Path) -> None:
    with contextlib.suppress(OSError):
        with partial.open("r+b") as file:
            abandoned = _try_lock(file)
        if abandoned:
            partial.unlink()
