"""Fixtures for tests with real processes. Each test's processes and files end with it."""

import pytest

pytest.register_assert_rewrite("support")

from support import Sandbox  # noqa: E402


@pytest.fixture
def sandbox():
    """For servers with flags of their own: sandbox.server("--threads", 1, listen=True)."""
    with Sandbox() as box:
        yield box


@pytest.fixture
def server(sandbox):
    """A running wolffd of this test's own, on its socket and a loopback port."""
    return sandbox.server("--threads", 2, listen=True)


@pytest.fixture
def wolff(server):
    """The administrator's client of `server`."""
    return server.wolff


@pytest.fixture(scope="module")
def shared_server():
    """One server for all the tests of a file, which must leave it running."""
    with Sandbox() as box:
        yield box.server("--threads", 2, listen=True)


@pytest.fixture(scope="module")
def site():
    """Like `shared_server`, with one thread and the web page."""
    with Sandbox() as box:
        yield box.server("--threads", 1, "--http", "127.0.0.1:0", listen=True)
