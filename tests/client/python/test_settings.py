"""Sweeps of any number, and the settings that tables and plots show."""

import ast
import graphlib
from pathlib import Path

import numpy as np
import pytest

import wolff

SMALL = {"size": "8x8", "temperature": 2.2, "samples": 500, "seed": 1}

pytestmark = pytest.mark.filterwarnings("ignore::wolff.WolffWarning")


def test_tables_tell_unlike_systems_apart(client: wolff.Client) -> None:
    for more in ({}, {"dilution": 0.3}, {"potential": "0.5*s"}):
        last = client.run(model="ising", tags="three", **SMALL, **more)
    found = client.query(tag="three")
    table = found.to_dataframe()
    assert list(table["dilution"]) == [0, 0.3, 0]
    assert list(table["potential"].fillna("")) == ["0.5*s", "", ""]
    assert found[1].settings == {"model": "ising", "size": "8x8", "temperature": 2.2,
                                 "dilution": 0.3}
    for shown in (found, last, last[0], last.job, client.jobs(tag="three")):
        assert "0.5*s" in repr(shown)
    assert [run.job_id for run in client.query(tag="three", potential="0.5 * s")] == [last.job.id]
    with pytest.raises(wolff.InvalidInput, match="did you mean 'dilution'"):
        client.query(dilutoin=0.3)


def test_a_component_is_swept_plotted_and_found(client: wolff.Client) -> None:
    results = client.run(model="heisenberg", field_components=[0, 0.1, np.linspace(0, 1, 3)],
                         dilution=[0, 0.2], **SMALL)
    table = results.to_dataframe()
    assert list(table["field_components"]) == [(0, 0.1, h) for h in (0, 0.5, 1)] * 2
    assert list(table["field_components_3"]) == [0, 0.5, 1] * 2
    curves = results.curves("energy")
    assert curves.x_label == "field_components_3"
    assert [curve.fixed for curve in curves] == [{"size": 8, "dilution": p} for p in (0, 0.2)]
    assert list(curves[1].y) == list(table["energy"][3:])

    axes = results.where(dilution=0.2).plot()
    assert axes.get_title() == "heisenberg, T=2.2, dilution=0.2, field_components=(0,0.1,*)"
    assert results.where(dilution=0).plot(ax=axes).get_title() == ""

    for found in (client.query(field_components_3=0.5, dilution=(0.1, None)),
                  client.query(field_components=(0, 0.1, 0.5), dilution=0.2)):
        assert [run.index for run in found] == [4]
        assert [list(curve.y) for curve in found.curves("energy")] == [[table["energy"][4]]]


def test_a_swept_key_has_one_column(client: wolff.Client) -> None:
    results = client.run(model="vector", n=range(2, 4), thermalization=[10, 100], **SMALL)
    for table in (results.to_dataframe(), results.to_dataframe(details=True)):
        assert list(zip(table["n"], table["thermalization"])) == [
            (2, 10), (2, 100), (3, 10), (3, 100)]
        assert not [name for name in table if name.startswith("parameter_")]


@pytest.mark.parametrize("key, value, words", [
    ("samples", [100, 200], "cannot be swept"), ("dilution", True, "expected a number")])
def test_what_is_no_sweep_is_refused(client: wolff.Client, key: str, value: object,
                                     words: str) -> None:
    with pytest.raises(wolff.InvalidInput, match=words) as error:
        client.preview(model="ising", **{**SMALL, key: value})
    assert error.value.field == key


def test_no_modules_import_each_other_in_a_circle() -> None:
    modules = graphlib.TopologicalSorter()
    for path in Path(wolff.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                modules.add(f"wolff.{path.stem}", node.module)
    order = list(modules.static_order())
    assert order.index("wolff._results") < order.index("wolff._job")
