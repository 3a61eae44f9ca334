"""Sends keywords, job files and tables to the server, which alone interprets them."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
from google.protobuf.struct_pb2 import NULL_VALUE, ListValue, Struct, Value

from wolff._connection import Connection
from wolff._keys import find_key
from wolff._target import AnyPath
from wolff._warning import warn
from wolff.errors import InvalidInput, WolffError
from wolff.v1.input_pb2 import (
    NeededFile,
    ParseSpecRequest,
    ParseSpecResponse,
    UploadTableRequest,
    UploadTableResponse,
)
from wolff.v1.spec_pb2 import JobSpec, Key, Table

_PART_BYTES = 1 << 20
_PART_NUMBERS = 100_000


def read_spec(connection: Connection, job_file: AnyPath | None,
              settings: Mapping[str, Any]) -> JobSpec:
    path = Path(job_file).expanduser() if job_file is not None else None
    request = ParseSpecRequest(job_file=path.read_bytes() if path else b"")
    # The server reads keys in any letter case.
    index_base = next((v for key, v in settings.items() if key.lower() == "index_base"), None)
    for key, value in settings.items():
        known = find_key(key)
        if known.kind == Key.FILE and not isinstance(value, str | os.PathLike | None):
            if index_base not in (None, 0, "0"):
                raise InvalidInput("index_base: is for files; in an array, sites count from 0")
            table = _edge_table(value) if known.table == Table.EDGES else _field_table(value)
            value = _upload_numbers(connection, table)
        elif known.kind == Key.SIZE and _is_shape(value):
            value = [value]  # A shape, as in numpy, and not a sweep of chains.
        request.settings[key].CopyFrom(_to_value(key, value))

    response = connection.call("ParseSpec", request, ParseSpecResponse)
    if response.needed_files:
        for needed in response.needed_files:
            _check_was_named(needed, request)
            folder = path.parent if path and needed.from_job_file else Path()
            request.uploaded_files[needed.path] = _upload_file(connection, folder, needed)
        response = connection.call("ParseSpec", request, ParseSpecResponse)
    warn(response.warnings)
    return response.spec


def _is_shape(value: Any) -> bool:
    return isinstance(value, tuple) and all(isinstance(side, Real) for side in value)


def _to_value(key: str, value: Any) -> Value:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if value is None:
        return Value(null_value=NULL_VALUE)
    if isinstance(value, str | os.PathLike):
        return Value(string_value=os.fspath(value))
    if isinstance(value, bool | np.bool_):
        return Value(bool_value=bool(value))
    if isinstance(value, Integral):
        return Value(string_value=str(value))  # A seed may not fit in a double.
    if isinstance(value, Real):
        return Value(number_value=float(value))
    if isinstance(value, Mapping):
        fields = {str(name): _to_value(key, item) for name, item in value.items()}
        return Value(struct_value=Struct(fields=fields))
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return Value(list_value=ListValue(values=[_to_value(key, item) for item in value]))
    raise InvalidInput(f"{key}: expected a number, text, or a list of them, not {value!r}")


def _numbers(key: str, value: Any) -> np.ndarray[Any, Any]:
    try:
        # NetworkX's views of edges are iterables that numpy would misread.
        return np.asarray(value if hasattr(value, "__array__") else list(value), dtype=float)
    except (TypeError, ValueError):
        raise InvalidInput(f"{key}: expected a file's path or an array of numbers") from None


def _site_numbers(key: str, sites: np.ndarray[Any, Any]) -> list[int]:
    if not np.all((sites >= 0) & (sites < 2**32) & (sites == np.floor(sites))):
        raise InvalidInput(f"{key}: sites are whole numbers from 0")
    return list(sites.astype(np.uint32).ravel().tolist())


def _edge_table(edges: Any) -> Table:
    rows = _numbers("edges", edges)
    if rows.ndim != 2 or rows.shape[1] not in (2, 3):
        raise InvalidInput("edges: expected a row for each edge, with two sites and an optional "
                           f"weight, but the array's shape is {rows.shape}")
    return Table(kind=Table.EDGES, sites=_site_numbers("edges", rows[:, :2]),
                 values=rows[:, 2:].ravel().tolist())


def _field_table(fields: Any) -> Table:
    by_site = isinstance(fields, Mapping)
    values = _numbers("site_fields", fields.values() if by_site else fields)
    if values.ndim not in (1, 2):
        raise InvalidInput("site_fields: expected a number or a row for each site, but the array's "
                           f"shape is {values.shape}")
    if hasattr(fields, "iloc") and list(fields.index) != list(range(len(values))):
        raise InvalidInput("site_fields: the pandas index is not 0, 1, 2, ...; give a dict by site "
                           "if it names the sites, and .to_numpy() if it does not")
    sites = _numbers("site_fields", fields.keys() if by_site else np.arange(len(values)))
    return Table(kind=Table.SITE_FIELDS, sites=_site_numbers("site_fields", sites),
                 values=values.ravel().tolist(), every_site=not by_site)


def _upload_numbers(connection: Connection, table: Table) -> str:
    def parts() -> Iterator[UploadTableRequest]:
        for start in range(0, max(len(table.sites), len(table.values), 1), _PART_NUMBERS):
            part = slice(start, start + _PART_NUMBERS)
            yield UploadTableRequest(table=Table(kind=table.kind, sites=table.sites[part],
                                                 values=table.values[part],
                                                 every_site=table.every_site))

    return connection.call("UploadTable", parts, UploadTableResponse).id


def _upload_file(connection: Connection, folder: Path, needed: NeededFile) -> str:
    text = (folder / Path(needed.path).expanduser()).read_bytes()
    index_base = needed.index_base if needed.HasField("index_base") else None

    def parts() -> Iterator[UploadTableRequest]:
        yield UploadTableRequest(table=Table(kind=needed.kind), index_base=index_base)
        for start in range(0, len(text), _PART_BYTES):
            yield UploadTableRequest(text=text[start:start + _PART_BYTES])

    return connection.call("UploadTable", parts, UploadTableResponse).id


def _check_was_named(needed: NeededFile, request: ParseSpecRequest) -> None:
    """A server gets only the files that the user named."""
    if needed.from_job_file:
        # Its ASCII words can be found whatever the job file's encoding and escapes.
        text = request.job_file.replace(b"\0", b"")
        named = all(word in text for word in re.findall(rb"[\w./-]+", needed.path.encode()))
    else:
        named = any(value.string_value == needed.path for value in request.settings.values())
    if not named:
        raise WolffError(f"the server asked for {needed.path!r}, which this job does not name")
