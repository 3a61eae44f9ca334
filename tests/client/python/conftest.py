"""Makes `import wolff` give the built package, and fixtures that connect it to real servers."""

import os
import sys
from unittest import mock

import matplotlib
import pytest

from support.python_package import package_folder

matplotlib.use("agg")
sys.path.insert(0, str(package_folder()))

import wolff  # noqa: E402


@pytest.fixture(scope="module")
def client(shared_server):
    with wolff.connect(f"unix:{shared_server.socket}") as connected:
        yield connected


@pytest.fixture
def home(sandbox, monkeypatch):
    """A sandbox whose environment and working folder are this process's too."""
    monkeypatch.chdir(sandbox.work)
    with mock.patch.dict(os.environ, sandbox.env, clear=True):
        yield sandbox
