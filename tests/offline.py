"""For every test, the plugins' too: none may reach a real host or the user's own files."""

import os
import socket
import tempfile

import pytest


def pytest_configure(config):
    """The environment is set here, before tests are collected, and commands inherit it."""
    closed = socket.socket()  # Bound but not listening, so that no one else can take the port.
    closed.bind(("127.0.0.1", 0))
    cache, patch = tempfile.TemporaryDirectory(prefix="mhbench-sets-"), pytest.MonkeyPatch()
    patch.setenv("MHBENCH_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
    patch.setenv("MHBENCH_CACHE", cache.name)
    patch.delenv("MHBENCH_DATA", raising=False)
    patch.setenv("no_proxy", ",".join(filter(None, ("127.0.0.1", os.environ.get("no_proxy")))))
    for cleanup in (closed.close, cache.cleanup, patch.undo):
        config.add_cleanup(cleanup)
