"""What kind of thing a cell holds, and a column usually holds."""

from __future__ import annotations

from collections import Counter
from functools import lru_cache

from fnjm.reading.degrees import is_position
from fnjm.reading.numbers import is_no_number, is_number, unflagged
from fnjm.reading.table import cell_text
from fnjm.reading.times.dates import is_date

DATA = ("number", "date")


def kind_of(cell: str) -> str:
    """'number', 'date', 'word', or '' for no reading."""
    return _kind(cell_text(cell)) if len(cell) < 100 else "word"


@lru_cache(maxsize=4096)
def _kind(text: str) -> str:
    if is_no_number(text):
        return ""
    if is_number(text) or is_position(text):
        return "number"
    if is_date(text):
        return "date"
    number = unflagged(text)
    # 2A and 4G are names.
    return "number" if number is not None and not text[len(number) :].isupper() else "word"


def column_kinds(rows: list[list[str]]) -> dict[int, str]:
    """The commonest kind in each of the first and last columns that has any."""
    width = max(map(len, rows), default=0)
    kinds = {}
    for j in sorted({*range(min(width, 20)), *range(max(width - 20, 0), width)}):
        counts = Counter(filter(None, (kind_of(row[j]) for row in rows if j < len(row))))
        if counts:
            kinds[j] = counts.most_common(1)[0][0]
    return kinds


def fits(row: list[str], kinds: dict[int, str]) -> bool:
    """Whether each filled cell is of its column's kind."""
    return all(kind_of(row[j]) in ("", kind) for j, kind in kinds.items() if j < len(row))
