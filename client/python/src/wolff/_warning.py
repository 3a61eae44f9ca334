"""Gives the package's warnings."""

import inspect
import warnings
from collections.abc import Iterable

from wolff.errors import WolffWarning


def warn(messages: Iterable[str]) -> None:
    """Warns from the line of the user's code that led here."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, WolffWarning, stacklevel=level)
