"""Dependencies run one way. Linking enforces that for code, and this for headers."""

import graphlib
import re

import pytest

from support import ROOT

MAY_INCLUDE = {
    "common": {"common"},
    "engine": {"common", "engine"},
    "storage": {"common", "storage"},
    "proto": {"common", "proto", "wolff"},
    "client": {"common", "client", "proto", "wolff"},
    "server": {"common", "server", "engine", "storage", "proto", "wolff"},
}
# Libraries that belong to one layer, or that the engine must do without.
NOT_IN = {
    "common": r"grpc|google/protobuf|sqlite3",
    "engine": r"grpc|google/protobuf|sqlite3|thread|mutex|chrono|ctime|fstream|filesystem"
              r"|\w*intrin",
    "storage": r"grpc|google/protobuf",
    "proto": r"sqlite3",
    "client": r"sqlite3",
    "server": r"sqlite3",
}


def includes(layer):
    sources = [path for path in (ROOT / layer).rglob("*") if path.suffix in (".h", ".cc")]
    assert sources
    return [(source.relative_to(ROOT), header) for source in sources
            for header in re.findall(r'^#include ["<](.+)[">]', source.read_text(), re.MULTILINE)]


@pytest.mark.parametrize("layer", MAY_INCLUDE)
def test_includes_stay_in_bounds(layer):
    for source, header in includes(layer):
        folder = header.split("/")[0]
        if folder in {*MAY_INCLUDE, "wolff", "tests"}:
            assert folder in MAY_INCLUDE[layer], f"{source} includes {header}"
        assert not re.match(NOT_IN[layer], header), f"{source} includes {header}"


@pytest.mark.parametrize("layer", MAY_INCLUDE)
def test_no_folders_include_each_other_in_a_circle(layer):
    folders = graphlib.TopologicalSorter()
    for source, header in includes(layer):
        if (folder := header.rpartition("/")[0]) != str(source.parent):
            folders.add(str(source.parent), folder)
    folders.prepare()  # Raises CycleError, which names the circle.


ENGINE_ORDER = ["lattice", "models", "state", "update", "measure", "run"]


def test_the_engines_folders_build_on_each_other_in_order():
    for source, header in includes("engine"):
        user, used = source.parts[1], (header.split("/") + [""])[1]
        if header.startswith("engine/") and used in ENGINE_ORDER and user != "include":
            assert user in ENGINE_ORDER[ENGINE_ORDER.index(used):], f"{source} includes {header}"
            assert (user, used) != ("measure", "update"), f"{source} includes {header}"
