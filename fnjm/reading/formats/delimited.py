"""Text files with a separator between the fields."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from fnjm.errors import DataError
from fnjm.reading.formats.decoding import to_utf8
from fnjm.reading.formats.header import find_head, is_remark, make_table
from fnjm.reading.limits import check_limit
from fnjm.reading.numbers import is_number
from fnjm.reading.report import Context, counted, shown
from fnjm.reading.table import Table
from fnjm.traffic import pems

_TOP_ROWS = 120
_TOP_BYTES = 1 << 22
_MAX_COLUMNS = 100_000
_LINE_END = re.compile(rb"\r\n|\r|\n")


def read_delimited(name: str, raw: bytes, context: Context) -> Table:
    raw = to_utf8(name, raw, context)
    if re.match(rb'\s*(\{\s*"|\[\s*[{\[]|<[?!]|<html)', raw[:200], re.IGNORECASE):
        raise DataError(f"{name} is JSON, XML or a web page, not a table. Save it as CSV, Excel or Parquet.")
    lines = _top_lines(raw)
    separator = _separator(name, lines, context)
    if remark := _header_in_remark(lines, separator):
        raw = raw.replace(remark.encode(), remark.lstrip("# ").encode(), 1)
        lines = _top_lines(raw)
    if separator == " ":
        raw = re.sub(
            rb'("[^"\n]*")|[ \t]+', lambda m: m[1] or b"\t", re.sub(rb"(?m)^[ \t]+|[ \t]+(?=\r?$)", b"", raw)
        )
        separator, lines = "\t", _top_lines(raw)
    if any(f'{separator} "' in line for line in lines):
        raw = re.sub(re.escape(separator.encode()) + b' +"', separator.encode() + b'"', raw)
        lines = _top_lines(raw)
    top, line_counts = _split(name, lines, separator)
    if top and top[0] and top[0][0].lower().startswith("sep="):
        top[0] = []
    width = _usual_width(top)[0]
    check_limit(width, _MAX_COLUMNS, f"{name} has {{}} columns", "Check `separator`, or use a long table.")
    head = find_head(name, top, width, context)
    if head.names and any(cell.strip() for cell in next((r for r in top[head.body - 1 :] if r), [])[width:]):
        width = len(top[head.body - 1])
        head = find_head(name, top, width, context)
    elif head.names and _lacks_corner(top, head.body, width):
        head.names = ["", *head.names[:-1]]
    wanted = width
    if head.names is None and (titles := pems.station_columns(top[head.body :])):
        # The lanes' own columns make up most of such a file, and may be cut short.
        head.names, wanted = titles, len(titles)
    skipped = line_counts[head.body - 1] if head.body else 0
    offset = len("".join(lines[:skipped]).encode())
    cells, rows = _read_body(name, raw, offset, separator, width, wanted, skipped)
    table = make_table(name, head, cells, rows, context, separator)
    if table.rows[-1] - table.rows[0] >= len(table):
        bare = re.compile(rb'[ "]*(%s[ "]*)+' % re.escape(separator.encode()))
        dropped = set(
            np.setdiff1d(np.arange(table.rows[0], table.rows[-1]), table.rows, assume_unique=True).tolist()
        )
        lines_seen = enumerate(islice(io.BytesIO(raw), max(dropped)), 1)
        table.gaps = np.array(
            [k for k, line in lines_seen if k in dropped and bare.fullmatch(line.rstrip(b"\r\n"))]
        )
    return table


def _top_lines(raw: bytes) -> list[str]:
    ends = [found.end() for found in islice(_LINE_END.finditer(raw, 0, _TOP_BYTES), _TOP_ROWS)]
    whole = len(ends) < _TOP_ROWS and (len(raw) <= _TOP_BYTES or not ends)
    return list(io.StringIO(raw[: _TOP_BYTES if whole else ends[-1]].decode(errors="ignore"), newline=""))


def _split(name: str, lines: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """The rows, and how many lines have been used after each."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator == " ")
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


def _usual_width(rows: list[list[str]]) -> tuple[int, float]:
    """The commonest number of fields above one, and the share of rows that have it."""
    widths = [len(row) for row in rows if any(cell.strip() for cell in row) and not is_remark(row)]
    counts = Counter(width for width in widths if width > 1)
    if not counts:
        return 1, 0.0
    # The later rows count for a little more: they are the data, where the earlier may be a title.
    late = Counter(widths[len(widths) // 2 :])
    width = max(counts, key=lambda w: (counts[w] + 2 * late[w], w))
    share = counts[width] / len(widths)
    return (width, share) if 2 * late[1] <= late.total() else (1, 0.0)


def _separator(name: str, lines: list[str], context: Context) -> str:
    given = context.options.separator
    if given:
        given = {"tab": "\t", "\\t": "\t", "space": " "}.get(given, given)
        if len(given) != 1 or not given.isascii() or given.isalnum() or given in '"\r\n\0\\':
            raise DataError(f"`separator` cannot be {shown(given)}. Give one sign, or 'tab' or 'space'.")
        if any(given in line for line in lines):
            return given
    # On a tie the comma comes last, as it may be a decimal mark.
    shares = {}
    for mark in "\t;|,":
        try:
            shares[mark] = _usual_width(_split(name, lines, mark)[0])[1]
        except DataError:
            shares[mark] = 0.0
    best = max(shares, key=shares.__getitem__)
    if shares[best]:
        return best
    return " " if _usual_width([re.findall(r'"[^"]*"|\S+', line) for line in lines])[1] > 0.7 else ","


def _header_in_remark(lines: list[str], separator: str) -> str:
    """NumPy writes the header as a comment, just above the first numbers."""
    count = next((k for k, line in enumerate(lines) if not line.startswith("#")), 0)
    if not count:
        return ""
    names, cells = (
        line.lstrip("# ").split(separator.strip(" ") or None) for line in lines[count - 1 : count + 1]
    )
    return lines[count - 1] if len(names) == len(cells) > 1 and is_number(cells[-1].strip()) else ""


def _lacks_corner(top: list[list[str]], body: int, width: int) -> bool:
    """R writes no header cell above its row names."""
    return len(top[body - 1]) == width - 1 and any(
        len(row) == width and row[-1].strip() for row in top[body:]
    )


def _read_body(
    name: str, raw: bytes, offset: int, separator: str, width: int, wanted: int, skipped: int
) -> tuple[list[pa.ChunkedArray], np.ndarray]:
    """The first `wanted` columns as text, and each row's number."""
    odd: list[tuple[int, str]] = []

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd.append((row.number, row.text))
        return "skip" if len(odd) < 200_000 else "error"

    keys = [str(k) for k in range(width)]
    if not raw[offset : offset + 1]:
        return [pa.chunked_array([], pa.string()) for _ in keys[:wanted]], np.empty(0, np.int32)
    table = None
    with suppress(pa.ArrowInvalid):
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(raw)[offset:]),
            # Only a single thread knows the row numbers.
            arrow_csv.ReadOptions(
                column_names=keys, use_threads=False, block_size=max(1 << 22, 4000 * width)
            ),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(keys, pa.string()), include_columns=keys[:wanted]
            ),
        )
    mended = {}
    for number, text in odd:
        cells = next(iter(_split(name, list(io.StringIO(text, newline="")), separator)[0]), [])
        filled = sum(bool(cell.strip()) for cell in cells)
        is_last = table is not None and number == table.num_rows + len(odd)
        is_cut = is_last and not raw.endswith((b"\n", b"\r"))
        if not filled or is_remark(cells):
            continue
        is_note = filled == 1 and re.match(r"[^\W\d].* ", cells[0]) is not None
        if not (is_note or (len(cells) >= wanted and not any(cell.strip() for cell in cells[width:]))):
            remedy = "Add or remove a separator there, and put text that holds one in quotation marks."
            if is_cut and len(cells) < width:
                remedy = "The file seems cut off: copy it again, or delete that row."
            elif "\n" in text:
                remedy = "Close the quotation mark that opens there."
            raise DataError(
                f"{name}, row {number + skipped}: {shown(text)} has {counted(len(cells), 'field')}, "
                f"and the other rows have {width}. {remedy}"
            )
        mended[number] = (cells + [""] * wanted)[:wanted]
    if table is None:
        raise DataError(
            f"{name} has a quotation mark that is never closed, or rows of uneven length. "
            "Save it again as CSV."
        )
    rows = np.delete(np.arange(1, table.num_rows + len(odd) + 1, dtype=np.int32), [n - 1 for n, _ in odd])
    if mended:
        extra = pa.table(dict(zip(keys, map(list, zip(*mended.values(), strict=True)), strict=False)))
        rows = np.r_[rows, list(mended)]
        order = np.argsort(rows)
        table, rows = pa.concat_tables([table, extra]).take(order), rows[order]
    if table.num_rows and table.columns[-1][-1].as_py().count("\n") > 1:
        raise DataError(
            f"{name}, row {rows[-1] + skipped}: a quotation mark is never closed. Close or remove it."
        )
    return table.columns, rows + skipped
