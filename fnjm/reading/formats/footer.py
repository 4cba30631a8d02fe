"""Footnotes, credits and end marks below a table."""

from __future__ import annotations

import re
from collections import Counter

from fnjm.reading.formats.cells import DATA, column_kinds, kind_of
from fnjm.reading.report import Context, counted, shown

TAIL_ROWS = 400
"""How far up from the end a footer may begin."""
_END = re.compile(r"(?i)\W*(eof|end|end[ _]of[ _].*|trailer|footer|(foot)?notes?|sources?|symbol legend)\W*")
_NOTE = re.compile(r"[*†‡©#=_]|-{2,}|[(\[]\w{1,2}[)\]]|\(\d+ rows?|[^:]*[^\W\d]:(\s|$)|\w{1,2}\) ")


def footer_start(rows: list[list[str]]) -> int:
    """The position of the first row of the footer, which is the length if there is none."""
    filled = {k: row for k, row in enumerate(rows) if any(map(str.strip, row))}
    last = [cell for cell in filled[max(filled)] if cell.strip()] if filled else []
    if not last or (_count_data(last[1:]) and not _is_marked(last)):
        return len(rows)
    several = [row for row in filled.values() if sum(map(bool, row[:3] + row[3:][-30:])) > 1]
    by_width = Counter(len(row) for row in [row for row in several if _count_data(row) > 1] or several)
    width = max(by_width, key=lambda w: (by_width[w], w), default=0)
    if by_width[width] < 2:
        return len(rows)
    full = [row for row in filled.values() if len(row) == width]
    # Where notes are padded to the table's width, its own rows are the fullest.
    kinds = column_kinds(sorted(full[1:], key=lambda row: row.count(""))[: max(3, min(len(full) // 2, 12))])
    start = len(rows)
    for k in reversed(list(filled)[1:]):
        if _opens_footer(filled[k], kinds, width):
            start = k
        elif _has_readings(filled[k], kinds, width):
            return start
    return len(rows)


def _count_data(cells: list[str]) -> int:
    return sum(kind_of(cell) in DATA for cell in cells[:5] + cells[5:][-10:])


def _is_marked(cells: list[str]) -> bool:
    return bool(_NOTE.match(cells[0]) or any(map(_END.fullmatch, cells[:2])))


def _is_full(row: list[str], width: int) -> bool:
    return len(row) == width and all(map(str.strip, row))


def _has_readings(row: list[str], kinds: dict[int, str], width: int) -> bool:
    if _is_full(row, width) and width > 2:
        return True
    if any(kind_of(cell) == "number" for cell in row[20:]):
        return True
    own = {j: kind_of(row[j]) for j in kinds if j < len(row)}
    if own.get(0) == "date" or not set(kinds.values()) & set(DATA):
        return True
    return any(j and own[j] in DATA and kinds[j] in DATA for j in own)


def _opens_footer(row: list[str], kinds: dict[int, str], width: int) -> bool:
    cells = [cell.strip() for cell in row if cell.strip()]
    if kind_of(cells[0]) != "word" and not (len(cells) == 1 and _NOTE.match(cells[0])):
        return False
    is_marked = _is_marked(cells)
    is_misplaced = kinds.get(0) in DATA and bool(row[0].strip())
    if _count_data(cells):
        # 'Last updated:,2024-01-31', but not a mistyped time or an id with a colon.
        is_apart = len(cells) < width / 2 + 1 and (len(row) != width or cells[0].endswith(":"))
        return is_marked and (is_misplaced or is_apart)
    if len(cells) == 1:
        return is_marked or is_misplaced or len(row) == 1 or (" " in cells[0] and bool(row[0].strip()))
    has_data = bool(set(kinds.values()) & set(DATA))
    return has_data and (is_marked or (is_misplaced and not _is_full(row, width)))


def note_footer(name: str, rows: list[list[str]], context: Context) -> None:
    filled = [cells for row in rows if (cells := [cell.strip() for cell in row if cell.strip()])]
    more = f" and {counted(len(filled) - 1, 'more row')}" if len(filled) > 1 else ""
    context.note(f"{name}: skipped {shown(' '.join(filled[0]))}{more} below the table.")
