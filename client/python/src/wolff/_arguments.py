"""Reads the arguments that several methods share."""

from collections.abc import Sequence

from wolff.errors import InvalidInput


def as_list(names: Sequence[str]) -> list[str]:
    """A lone string is one name, and not a list of letters."""
    return [names] if isinstance(names, str) else list(names)


def as_count(key: str, number: float) -> int:
    """Takes 1e6 as well as 1_000_000."""
    if not 0 <= number < 2**63 or number != int(number):
        raise InvalidInput(f"{key}: must be a whole number from 0, but is {number}")
    return int(number)
