"""The rows of delimited text, among which some may have too few fields or too many."""

from __future__ import annotations

import csv
import io
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from fnjm.errors import DataError
from fnjm.reading.formats.cells import column_kinds, kind_of
from fnjm.reading.formats.header import is_remark
from fnjm.reading.report import Context, counted, shown

_BYTES_PER_ODD_ROW = 300
_BYTES_PER_ODD_CELL = 70


@dataclass
class Layout:
    name: str
    separator: str
    width: int
    """The fields of a full row."""
    wanted: int
    """How many of them are read."""
    skipped: int
    """The lines above the first row."""
    is_ragged: bool = False
    """The format is known to leave off empty fields."""


def split_lines(name: str, lines: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """The rows, and how many lines have been used after each."""
    if separator == " ":
        return [re.findall(r'"[^"]*"|\S+', line) for line in lines], list(range(1, len(lines) + 1))
    reader = csv.reader(lines, delimiter=separator)
    rows, line_counts = [], []
    try:
        for row in reader:
            rows.append(row)
            line_counts.append(reader.line_num)
    except csv.Error:
        raise DataError(
            f"{name}, row {len(rows) + 1}: a field never ends. Close its quotation mark, or set `separator`."
        ) from None
    return rows, line_counts


def read_body(
    raw: bytes, offset: int, layout: Layout, context: Context
) -> tuple[list[pa.ChunkedArray], np.ndarray]:
    """The wanted columns as text, and each row's number."""
    name, wanted = layout.name, layout.wanted
    if not raw[offset : offset + 1]:
        return [pa.chunked_array([], pa.string()) for _ in range(wanted)], np.empty(0, np.int32)
    table, odd = _parse(raw, offset, layout, context)
    mended, short = {}, []
    for number, text in odd.items():
        cells = _cells(text, layout)
        filled = sum(map(bool, map(str.strip, cells)))
        if not filled or is_remark(cells):
            continue
        is_note = filled == 1 and re.match(r"[^\W\d].* ", cells[0]) is not None
        if (
            any(map(str.strip, cells[wanted if layout.is_ragged else layout.width :]))
            and not layout.is_ragged
        ):
            raise _uneven(number, text, layout)
        if len(cells) < wanted and not is_note:
            short.append(number)
        mended[number] = (cells + [""] * wanted)[:wanted]
    for number in (number for number in short if odd[number].count('"') % 2):
        raise _uneven(number, odd[number], layout)
    if table is None:
        raise DataError(
            f"{name} has a quotation mark that is never closed, or rows of uneven length. "
            "Save it again as CSV."
        )
    n_rows = table.num_rows + len(odd)
    if short:
        is_cut = short[-1] == n_rows and not raw.endswith((b"\n", b"\r"))
        _check_short(table, {number: odd[number] for number in short}, is_cut, layout, context)
    rows = np.delete(np.arange(1, n_rows + 1, dtype=np.int32), [n - 1 for n in odd])
    if mended:
        columns = map(list, zip(*mended.values(), strict=True))
        extra = pa.table(dict(zip(table.column_names, columns, strict=True)))
        rows = np.r_[rows, list(mended)]
        order = np.argsort(rows)
        table, rows = pa.concat_tables([table, extra]).take(order), rows[order]
    if table.num_rows and table.columns[-1][-1].as_py().count("\n") > 1:
        raise DataError(
            f"{name}, row {rows[-1] + layout.skipped}: a quotation mark is never closed. Close or remove it."
        )
    return table.columns, rows + layout.skipped


def _parse(
    raw: bytes, offset: int, layout: Layout, context: Context
) -> tuple[pa.Table | None, dict[int, str]]:
    """The full rows, and the text of the others by their numbers."""
    odd: dict[int, str] = {}
    cost = _BYTES_PER_ODD_ROW + _BYTES_PER_ODD_CELL * layout.wanted
    most = (context.limits.max_unpacked_bytes - context.unpacked_bytes) // cost

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd[row.number] = row.text
        return "skip" if len(odd) <= most else "error"

    keys = [str(k) for k in range(layout.width)]
    table = None
    with suppress(pa.ArrowInvalid):
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(raw)[offset:]),
            # Only a single thread knows the row numbers.
            arrow_csv.ReadOptions(
                column_names=keys, use_threads=False, block_size=max(1 << 22, 4000 * layout.width)
            ),
            arrow_csv.ParseOptions(
                delimiter=layout.separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(keys, pa.string()), include_columns=keys[: layout.wanted]
            ),
        )
    if len(odd) > most:
        context.unpack(layout.name, len(odd) * cost)
    return table, odd


def _cells(text: str, layout: Layout) -> list[str]:
    if '"' not in text:
        return text.split(layout.separator)
    return next(iter(split_lines(layout.name, list(io.StringIO(text, newline="")), layout.separator)[0]), [])


def _uneven(number: int, text: str, layout: Layout, is_cut: bool = False) -> DataError:
    remedy = "Add or remove a separator there, and put text that holds one in quotation marks."
    if is_cut:
        remedy = "The file seems cut off: copy it again, or delete that row."
    elif "\n" in text:
        remedy = "Close the quotation mark that opens there."
    return DataError(
        f"{layout.name}, row {number + layout.skipped}: {shown(text)} has "
        f"{counted(len(_cells(text, layout)), 'field')}, and the other rows have {layout.width}. {remedy}"
    )


def _check_short(
    table: pa.Table, short: dict[int, str], is_cut: bool, layout: Layout, context: Context
) -> None:
    """Rows may leave off their empty last fields. One that lost a field before those would be read askew."""
    last = list(short)[-1]
    if layout.is_ragged:
        if is_cut and len(short) == 1:
            raise _uneven(last, short[last], layout, is_cut)
        return
    full = [list(row.values()) for row in table.slice(0, 30).to_pylist() if any(row.values())]
    kinds = column_kinds(full)
    some = {number: _cells(short[number], layout) for number in [*list(short)[:200], last]}
    for number, cells in some.items():
        found = {j: kind_of(cells[j]) for j in kinds if j < len(cells)}
        is_askew = any(
            kind
            and kind != kinds[j]
            and ("date" in (kind, kinds[j]) or kind == "number")
            and all(kind_of(row[j]) != kind for row in full)
            for j, kind in found.items()
        )
        if is_askew:
            raise _uneven(number, short[number], layout, is_cut and number == last)
    number, cells = next(iter(some.items()))
    # An empty line comes back as a row of empty fields.
    in_use = pc.not_equal(table.columns[0], "")
    blank = [pc.equal(column.filter(in_use), "") for column in table.columns[len(cells) :][:50]]
    is_usual = bool(full) and all(pc.any(column).as_py() for column in blank)
    is_usual |= all(kinds.get(j) == "word" for j in range(len(cells), layout.wanted)) and len(short) > 1
    if len(short) == 1 and full and not (all(pc.all(c).as_py() for c in blank) if is_cut else is_usual):
        raise _uneven(number, short[number], layout, is_cut)
    sentence = (
        f"{layout.name}: {counted(len(short), 'row')}, from row {number + layout.skipped}, had fewer than "
        f"{layout.width} fields, and the last ones were read as empty."
    )
    if is_usual:
        context.note(sentence)
    else:
        context.caution(f"{sentence} If others are missing, add their separators.")
