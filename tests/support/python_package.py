"""The Python package, built as a user would build it: it cannot be imported from the source."""

import atexit
import functools
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

from support.commands import output_of
from support.paths import ROOT


@functools.cache
def built_wheel():
    """Built once for each process, by way of the source distribution."""
    scratch = Path(tempfile.mkdtemp(prefix="wolff-wheel-"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    source = shutil.copytree(ROOT / "client" / "python", scratch / "source",
                             ignore=shutil.ignore_patterns("build", "dist", "*.egg-info"))
    output_of(sys.executable, "-m", "build", "--no-isolation", source, cwd=scratch)
    return next((source / "dist").glob("*.whl"))


@functools.cache
def package_folder():
    """A folder for sys.path or PYTHONPATH that holds the package."""
    folder = built_wheel().parent / "unpacked"
    with zipfile.ZipFile(built_wheel()) as wheel:
        wheel.extractall(folder)
    return folder
