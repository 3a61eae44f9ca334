"""Helpers for tests that drive real wolff and wolffd processes. tests/conftest.py has fixtures."""

from support.cli import Cli
from support.paths import BIN_DIR, DATA, ROOT
from support.sandbox import Sandbox, free_port
from support.server import Server
from support.waiting import wait_for

__all__ = ["BIN_DIR", "DATA", "ROOT", "Cli", "Sandbox", "Server", "free_port", "wait_for"]
