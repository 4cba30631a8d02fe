"""A table as it stands in its file: cells keep their text until their column has a role."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fnjm.errors import DataError
from fnjm.reading.names import Matcher, tidy, word
from fnjm.reading.report import ColumnReport, FileReport, listing, shown
from fnjm.shapes import Shapes


@dataclass(frozen=True)
class Labels:
    """A column as positions in its distinct texts, which are in order of first appearance. Blank is ''."""

    codes: np.ndarray
    texts: list[str]

    @classmethod
    def of(cls, texts: list[str]) -> Labels:
        codes, distinct = pd.factorize(np.array(texts, object))
        return cls(codes.astype(np.int32), list(distinct))

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]


def cell_text(value: object) -> str:
    """The text of a cell of any type, with 7.0 as 7."""
    if isinstance(value, str):
        text = tidy(value)
        return text[:-2] if text.endswith(".0") and text[:-2].isdecimal() else text
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return str(value)


@dataclass(eq=False)
class Column:
    name: str
    cells: pa.ChunkedArray
    unit: str = ""

    @property
    def is_text(self) -> bool:
        return bool(pa.types.is_string(self.cells.type) or pa.types.is_large_string(self.cells.type))

    @cached_property
    def labels(self) -> Labels:
        encoded = pc.dictionary_encode(self.cells, null_encoding="encode")
        if not len(encoded):
            return Labels(np.empty(0, np.int32), [])
        distinct = Labels.of([cell_text(value) for value in encoded.chunks[-1].dictionary.to_pylist()])
        codes = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])
        return Labels(distinct.codes[codes], distinct.texts)

    @cached_property
    def sample(self) -> list[str]:
        """The texts of some filled cells from all along the column."""
        size = len(self.cells)
        pieces = [self.cells] if size <= 120 else [self.cells.slice(size * k // 4, 30) for k in range(4)]
        return [text for piece in pieces for text in map(cell_text, piece.to_pylist()) if text]


@dataclass(eq=False)
class Part:
    """A file, a sheet or a member of an archive."""

    name: str
    report: FileReport = field(init=False)
    known_role: str = field(default="", kw_only=True)
    """Set where the format itself says what the part holds."""

    def __post_init__(self) -> None:
        self.report = FileReport(self.name)

    @property
    def stem(self) -> str:
        """The last name in the path, without its extensions."""
        return re.sub(r"(\.[A-Za-z][A-Za-z0-9]{1,6})+$", "", PurePosixPath(self.name).name) or self.name


@dataclass(frozen=True, eq=False)
class Geometry:
    """The distinct geometries of a table's rows. Each has a shape, a point or neither."""

    codes: np.ndarray
    """The row numbered r has geometry `codes[r - 1]`."""
    shapes: Shapes
    points: np.ndarray
    geographic: bool

    def could_be_degrees(self) -> bool:
        return not any((np.abs(xy) > (360, 90.001)).any() for xy in (self.points, self.shapes.points))


@dataclass(eq=False)
class Table(Part):
    columns: list[Column]
    rows: np.ndarray
    """Each row's number in the file, for messages."""
    has_header: bool = True
    separator: str = ""
    gaps: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    """The numbers of the rows that have separators and nothing else."""
    geometry: Geometry | None = None
    dimensions: list[str] = field(default_factory=list)
    """The columns that the file declares to be its keys."""

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def __len__(self) -> int:
        return len(self.rows)

    def as_table(self) -> Table:
        return self

    def at(self, row: int, column: Column | None = None) -> str:
        """A place, as messages give it."""
        return f"{self.name}, row {self.rows[row]}" + (f", column {shown(column.name)}" if column else "")

    def get(self, name: str) -> Column | None:
        position = Matcher(self.names).position(tidy(name))
        if position >= 0:
            return self.columns[position]
        alike = [column for column in self.columns if word(column.name) == word(name)]
        return alike[0] if len(alike) == 1 else None

    def require(self, name: str, option: str) -> Column:
        column = self.get(name)
        if column is None:
            raise DataError(
                f"{self.name} has no column {shown(name)}. "
                f"Set `{option}` to one of {listing(self.names, 12)}."
            )
        return column

    def keep_rows(self, kept: np.ndarray) -> None:
        if not kept.all():
            self.columns = [replace(column, cells=column.cells.filter(kept)) for column in self.columns]
            self.rows = self.rows[kept]

    def groups(self, labels: Labels) -> Iterator[tuple[str, np.ndarray, Table]]:
        """For each label, the positions of its rows and a table of them."""
        order = np.argsort(labels.codes, kind="stable")
        ends = np.cumsum(np.bincount(labels.codes, minlength=len(labels.texts)))
        whole = [replace(column, cells=column.cells.take(order)) for column in self.columns]
        for text, start, end in zip(labels.texts, [0, *ends], ends, strict=False):
            columns = [replace(column, cells=column.cells[start:end]) for column in whole]
            piece = replace(self, columns=columns, rows=self.rows[order[start:end]])
            piece.report = self.report
            yield text, order[start:end], piece

    def set_header(self, has_header: bool) -> None:
        """Make the first row the header, or the header a row, once other files show which it is."""
        if has_header == self.has_header or not all(column.is_text for column in self.columns):
            return
        if has_header:
            self.columns = [Column(cell_text(c.cells[0].as_py()), c.cells[1:]) for c in self.columns]
            self.rows = self.rows[1:]
        else:
            self.columns = [
                Column(unnamed(k), pa.chunked_array([pa.array([c.name], c.cells.type), *c.cells.chunks]))
                for k, c in enumerate(self.columns)
            ]
            self.rows = np.r_[self.rows[0] - 1 if len(self) else 1, self.rows]
        self.has_header = has_header

    def describe(self, form: str) -> None:
        """Start this table's report, with no column in use."""
        self.report.form = form
        samples = (", ".join(list(dict.fromkeys(column.sample))[:3])[:80] for column in self.columns[:200])
        self.report.columns = list(map(ColumnReport, self.names, samples))

    def mark(self, column: Column, role: str, reason: str = "") -> None:
        self.report.mark(column.name, role, reason)


class NoRows(DataError):
    """A table has only its header, which is of use only as an empty list of edges."""

    table: Table

    @classmethod
    def of(cls, table: Table) -> NoRows:
        error = cls(f"{table.name} has no rows of data. Export it again, or leave it out.")
        error.table = table
        return error


@dataclass(eq=False)
class Array(Part):
    """A NumPy array or a sparse matrix, with the labels that an `.npz` file holds beside it."""

    values: np.ndarray
    labels: dict[str, list[str]] = field(default_factory=dict)
    is_benchmark: bool = False

    def as_table(self) -> Table:
        if self.values.ndim > 2 or not isinstance(self.values, np.ndarray):
            raise DataError(
                f"{self.name} has shape {self.values.shape}, so it is no table of edges or nodes. "
                "Change its role."
            )
        grid = self.values.reshape(len(self.values), -1)
        columns = [Column(unnamed(k), pa.chunked_array([cells])) for k, cells in enumerate(grid.T)]
        table = Table(self.name, columns, np.arange(1, len(grid) + 1), has_header=False)
        table.report = self.report
        return table


def unnamed(position: int) -> str:
    return f"column {position + 1}"
