"""The base of all that shows itself as a table, in a terminal and in Jupyter."""

from __future__ import annotations

import html
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

if TYPE_CHECKING:
    import pandas

Row = dict[str, Any]
Item = TypeVar("Item")

_MAX_ROWS_SHOWN = 60
_MAX_WARNINGS_SHOWN = 10


def data_frame(rows: list[Row]) -> pandas.DataFrame:
    import pandas  # It takes a while, so only when asked for.

    return pandas.DataFrame(rows)


def merge_columns(before: Row, parameters: Mapping[str, float], after: Row) -> Row:
    """Puts parameters between other columns. One whose name is taken gets a prefix."""
    return before | {f"parameter_{name}" if name in before or name in after else name: value
                     for name, value in parameters.items()} | after


class Tabular(ABC):
    """`warnings` are the server's, and are shown below the table."""

    warnings: Sequence[str] = ()

    def to_dataframe(self) -> pandas.DataFrame:
        return data_frame(self._rows())

    def __repr__(self) -> str:
        rows = self._shown_rows()
        table = [data_frame(rows).to_string(index=False, max_rows=_MAX_ROWS_SHOWN)] if rows else []
        return "\n".join([self._title(), *table, *self._shown_warnings()])

    def _repr_html_(self) -> str:
        rows = self._shown_rows()
        table = data_frame(rows).to_html(index=False, max_rows=_MAX_ROWS_SHOWN) if rows else ""
        notes = "".join(f"<p>{html.escape(line)}</p>" for line in self._shown_warnings())
        # MathJax would typeset what stands between two dollar signs in a job's name.
        return (f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(self._title())}</b>'
                f"</p>{table}{notes}</div>")

    @abstractmethod
    def _title(self) -> str:
        ...

    @abstractmethod
    def _rows(self) -> list[Row]:
        ...

    def _shown_rows(self) -> list[Row]:
        return self._rows()

    def _shown_warnings(self) -> list[str]:
        lines = [f"warning: {warning}" for warning in self.warnings[:_MAX_WARNINGS_SHOWN]]
        more = len(self.warnings) - len(lines)
        return lines + ([f"... and {more} more in .warnings"] if more else [])


class TabularList(Tabular, Generic[Item]):
    """A table that is also a list of its items."""

    def __init__(self, items: Sequence[Item], warnings: Sequence[str] = ()) -> None:
        self._items = list(items)
        self.warnings = list(warnings)

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items)

    @overload
    def __getitem__(self, index: int) -> Item:
        ...

    @overload
    def __getitem__(self, index: slice) -> list[Item]:
        ...

    def __getitem__(self, index: int | slice) -> Item | list[Item]:
        return self._items[index]
