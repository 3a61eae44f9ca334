"""Waiting for a condition instead of a fixed time."""

import time

# Only a hung test waits this long, so it can be generous enough for a loaded machine.
TIMEOUT = 120


def wait_for(condition, what="the condition", timeout=TIMEOUT):
    """Calls `condition` until it returns something true, and returns that."""
    deadline = time.monotonic() + timeout
    pause = 0.005
    while True:
        value = condition()
        if value:
            return value
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout} s for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.2)
