"""The table of job keys, as the protocol's options give it."""

from collections.abc import Iterable
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from wolff.v1 import spec_pb2
from wolff.v1.spec_pb2 import JobSpec, Key, ShownSetting


def _options(field: FieldDescriptor) -> Key:
    options: Any = field.GetOptions()
    found: Key = options.Extensions[spec_pb2.key]
    return found


KEYS = {field.name: _options(field) for field in JobSpec.DESCRIPTOR.fields if _options(field).role}
_BY_ALIAS = {alias: key for name, key in KEYS.items() for alias in (name, *key.aliases)}
_BY_LETTER = {key.letter: name for name, key in KEYS.items() if key.letter.isupper()}


def find_key(name: str) -> Key:
    """By any of its names, in any letter case. An unknown name gives a key of no kind."""
    return _BY_ALIAS.get(name.lower(), Key())


def spelt_out(name: str) -> str:
    """A key may go by its capital letter, such as T."""
    return _BY_LETTER.get(name, name)


def default_of(name: str) -> float | str | None:
    """None if there is none, or the number is chosen for each run."""
    key = KEYS.get(name, Key())
    if key.kind != Key.NUMBER:
        return key.default_value or None
    return None if key.default_value in ("", "auto") else float(key.default_value)


def describe(settings: Iterable[ShownSetting]) -> str:
    """All but the model, in a line."""
    return " ".join(f"{setting.label}={setting.text}" for setting in settings
                    if setting.name != "model")
