"""Text files with a separator between the fields."""

from __future__ import annotations

import io
import re
from collections import Counter
from itertools import islice

import numpy as np

from fnjm.errors import DataError
from fnjm.reading.formats import fixed_width
from fnjm.reading.formats.body import Layout, read_body, split_lines
from fnjm.reading.formats.decoding import to_utf8
from fnjm.reading.formats.footer import TAIL_ROWS, footer_start, note_footer
from fnjm.reading.formats.header import Head, find_head, is_remark, make_table
from fnjm.reading.limits import check_limit
from fnjm.reading.numbers import is_number
from fnjm.reading.report import Context, shown
from fnjm.reading.table import Table
from fnjm.traffic import pems

_TOP_ROWS = 120
_TOP_BYTES = 1 << 22
_TAIL_BYTES = 1 << 18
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
        raw = _tabs_for_spaces(_without_footer(name, raw, separator, context))
        separator, lines = "\t", _top_lines(raw)
    if any(f'{separator} "' in line or line.startswith(' "') for line in lines):
        raw = re.sub(rb'(?m)(^|%s) +"' % re.escape(separator.encode()), rb'\1"', raw)
        lines = _top_lines(raw)
    if len(body := _without_footer(name, raw, separator, context)) < len(raw):
        raw, lines = body, _top_lines(body)
    top, line_counts = split_lines(name, lines, separator)
    if top and top[0] and top[0][0].lower().startswith("sep="):
        top[0] = []
    width = _usual_width(top)[0]
    check_limit(width, _MAX_COLUMNS, f"{name} has {{}} columns", "Check `separator`, or use a long table.")
    last = raw[-1000:].decode(errors="ignore").strip().rpartition("\n")[2].split(separator)
    if titles := pems.station_columns([*top, last]):
        # The lanes' own columns make up most of such a file, and may be cut short.
        head = Head(titles, [""] * len(titles), 0)
        layout = Layout(name, separator, max(width, len(titles)), len(titles), 0, is_ragged=True)
    else:
        head, width = _head(name, top, width, context)
        layout = Layout(name, separator, width, width, line_counts[head.body - 1] if head.body else 0)
    cells, rows = read_body(raw, len("".join(lines[: layout.skipped]).encode()), layout, context)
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


def _head(name: str, top: list[list[str]], width: int, context: Context) -> tuple[Head, int]:
    """The head and the full width, which most rows may fall short of."""
    head = find_head(name, top, width, context)
    if head.names:
        header = next((row for row in top[head.body - 1 :] if row), [])
        full = len(header) if any(map(str.strip, header[width:])) else width
    else:
        longer = [
            len(row) for row in top[head.body :] if any(map(str.strip, row[width:])) and not is_remark(row)
        ]
        full = max(longer) if len(longer) > max(1, len(top) // 10) else width
    if full > width:
        check_limit(full, _MAX_COLUMNS, f"{name} has {{}} columns", "Check `separator`.")
        return find_head(name, top, full, context), full
    if head.names and _lacks_corner(top, head.body, width):
        head.names = ["", *head.names[:-1]]
    return head, width


def _tabs_for_spaces(raw: bytes) -> bytes:
    if lined_up := fixed_width.to_tabs(raw.decode()):
        return lined_up.encode()
    trimmed = re.sub(rb"(?m)^[ \t]+|[ \t]+(?=\r?$)", b"", raw)
    return re.sub(rb'("[^"\n]*")|[ \t]+', lambda found: found[1] or b"\t", trimmed)


def _without_footer(name: str, raw: bytes, separator: str, context: Context) -> bytes:
    start = max(len(raw) - _TAIL_BYTES, 0)
    lines = raw[start:].splitlines(keepends=True)[bool(start) :][-TAIL_ROWS:]
    # Begin outside quotation marks, which may span lines.
    marks = [line.count(b'"') for line in lines]
    lines = lines[next((k for k in range(len(lines) // 2) if not sum(marks[k:]) % 2), 0) :]
    try:
        rows, line_counts = split_lines(name, [line.decode() for line in lines], separator)
    except DataError:
        return raw
    first = footer_start(rows)
    # A quotation mark that is never closed swallows the rows below it.
    if first == len(rows) or sum(line.count(b'"') for line in lines[line_counts[first - 1] :]) % 2:
        return raw
    note_footer(name, rows[first:], context)
    return raw[: len(raw) - sum(map(len, lines[line_counts[first - 1] :]))]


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
    shares = {mark: _share(name, lines, mark) for mark in "\t;|,"}
    best = max(shares, key=shares.__getitem__)
    if shares[best] and not (best in ",;" and _is_within_names(lines, best)):
        return best
    above_footer = lines[: footer_start(split_lines(name, lines, " ")[0])]
    is_spaced = _share(name, lines, " ") > 0.7 or fixed_width.to_tabs("".join(above_footer)) is not None
    late = above_footer[len(above_footer) // 2 :]
    is_spaced |= 2 * sum(sum(map(is_number, line.split()[:20])) > 1 for line in late) > len(late)
    return " " if is_spaced else best if shares[best] else ","


def _share(name: str, lines: list[str], separator: str) -> float:
    """The share of the table's rows that this separator gives their usual width."""
    if separator != " " and not any(separator in line for line in lines):
        return 0.0
    try:
        rows = split_lines(name, lines, separator)[0]
    except DataError:
        return 0.0
    share = _usual_width(rows)[1]
    return share if share == 1 else _usual_width(rows[: footer_start(rows)])[1]


def _is_within_names(lines: list[str], mark: str) -> bool:
    """Whether the marks all follow letters, in lines whose numbers are set apart by spaces."""
    late = [line for line in lines[len(lines) // 2 :] if mark in line]
    return bool(late) and all(
        not re.search(rf"(?<![^\W\d]){mark}|{mark} ?[-\d]", line)
        and "  " in line
        and sum(map(is_number, line.split())) > 1
        for line in late
    )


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
