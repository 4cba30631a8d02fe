"""Where a table begins and ends among titles, units, totals and empty rows."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fnjm.errors import DataError
from fnjm.reading import names as vocabulary
from fnjm.reading.formats.cells import DATA, column_kinds, fits, kind_of
from fnjm.reading.names import is_product, word
from fnjm.reading.numbers import is_missing, is_no_number, is_number, is_whole, to_number
from fnjm.reading.report import Context, counted, shown
from fnjm.reading.table import Column, NoRows, Table, cell_text, unnamed
from fnjm.reading.times.dates import is_date
from fnjm.reading.times.periods import is_run_of_years

_COLUMN_WORDS = {
    known
    for group in ("TIME", "CALENDAR_WORDS", "NODE", "FROM", "TO", "LATITUDE", "LONGITUDE")
    for known in getattr(vocabulary, group)
    if len(known) > 1
}


@dataclass
class Head:
    names: list[str] | None
    units: list[str]
    body: int
    """How many rows come before the first row of data."""


def is_remark(cells: list[str]) -> bool:
    """A comment, the fence of a code block, or a rule."""
    if not cells:
        return False
    is_rule = (
        cells[0].lstrip()[:2] in ("--", "==") and re.fullmatch(r"[-=+ ]{9,}", "".join(cells)) is not None
    )
    return is_rule or cells[0].startswith("```") or re.match(r"#( \S|#)", cells[0]) is not None


def _is_datum(text: str) -> bool:
    return kind_of(text) in DATA


def _has_years(row: list[str]) -> bool:
    """Whether labels are followed by nothing but a run of years."""
    return is_run_of_years([cell for cell in row if _is_datum(cell)])


def find_head(name: str, top: list[list[str]], width: int, context: Context) -> Head:
    """Read the first rows of a file."""
    rows = {
        k: [cell_text(cell) for cell in row[:width]] + [""] * (width - len(row))
        for k, row in enumerate(top)
        if any(cell.strip() for cell in row) and not is_remark(row)
    }
    if not rows:
        raise DataError(f"{name} is empty. Export it again, or leave it out.")
    if stacked := _stacked_head(rows):
        return stacked
    start = _first_row(rows, width)
    if titles := [rows[k] for k in rows if k < start]:
        first = next(filter(None, titles[0]), "")
        context.note(f"{name}: skipped {counted(len(titles), 'row')} above the table, from {shown(first)}.")
    below = [k for k in rows if k > start]
    if not _is_header(rows[start], [rows[k] for k in below[:40]]):
        return Head(None, [""] * width, start)
    if len(below) > 1 and _is_units(rows[below[0]], [rows[k] for k in below[1:20]]):
        context.note(f"{name}: row {below[0] + 1} was read as the units.")
        return Head(
            rows[start],
            [re.sub(r"^\d+[sdn]$", "", cell.strip("()[]-#")) for cell in rows[below[0]]],
            below[0] + 1,
        )
    return Head(rows[start], [""] * width, start + 1)


def _stacked_head(rows: dict[int, list[str]]) -> Head | None:
    """Two rows of names, one of features and one of nodes. The upper may be in merged cells."""
    if len(rows) < 3:
        return None
    (_, upper), (second, lower), (third, below) = list(rows.items())[:3]
    groups = upper[1:]
    for k in range(1, len(groups)):
        groups[k] = groups[k] or groups[k - 1]
    is_data = any(_is_datum(row[0]) for row in (upper, lower))
    if (
        is_data
        or not is_product(list(zip(groups, lower[1:], strict=True)))
        or not any(map(_is_datum, list(rows.values())[-1][1:]))
    ):
        return None
    titles = [f"{group}/{cell}" for group, cell in zip(groups, lower[1:], strict=True)]
    # pandas puts the name of the index in a row of its own.
    has_index_row = not any(below[1:]) and not _is_datum(below[0])
    corner = below[0] if has_index_row else lower[0] if word(lower[0]) in vocabulary.TIME else ""
    return Head([corner, *titles], [""] * len(upper), (third if has_index_row else second) + 1)


def _first_row(rows: dict[int, list[str]], width: int) -> int:
    """The header, or the first row of data if there is none."""
    last = list(rows.values())[-max(1, len(rows) // 2) :]
    used = [j for j in range(width) if any(row[j] for row in last)]
    needed = used[1:] or used
    spare = len(needed) // 4
    full = [k for k in list(rows)[:60] if sum(not rows[k][j] for j in needed) <= spare]
    if not full:
        return next(iter(rows))

    def known(k: int) -> int:
        row = rows[k]
        if k != full[0] and any(map(_is_datum, row)):
            return int(word(row[0]) in vocabulary.TIME and _is_datum(last[-1][0]))
        return sum(word(cell) in _COLUMN_WORDS for cell in row[:200])

    has_data = any(map(_is_datum, last[-1]))
    best = max(full if has_data else full[:3], key=known)
    if known(best):
        # Units such as yr and hr look like names too.
        return best - 1 if best - 1 in full and known(best - 1) > 2 else best
    dated = next((k for k in full[:10] if any(map(_is_datum, rows[k]))), None)
    if dated is not None and _has_years(rows[dated]) and not any(map(_has_years, last[-2:])):
        return dated
    worded = []
    for k in full if has_data else []:
        if any(map(_is_datum, rows[k])):
            break
        worded.append(k)
    if worded:
        return max(worded, key=lambda k: len(set(rows[k]) - {""}))
    # Rows of numbers with blanks, as at the top of a triangular matrix, are data and not a title.
    first = full[0]
    kinds = column_kinds(last[-10:])
    for k in reversed([k for k in rows if k < first]):
        row, n_filled = rows[k], sum(map(bool, rows[k]))
        is_sparse_row = fits(row, kinds) and any(map(_is_datum, row)) and (n_filled > 2 or is_date(row[0]))
        is_numbers = all(_is_datum(cell) or is_missing(cell) for cell in row)
        if n_filled <= max(2, len(used) // 2) and not (
            is_numbers or (is_sparse_row and fits(rows[first], kinds))
        ):
            break
        first = k
    return first


def _is_header(row: list[str], body: list[list[str]]) -> bool:
    if not body:
        return not any(map(_is_datum, row)) or any(word(cell) in _COLUMN_WORDS for cell in row)
    columns = [
        [cell for cell in column if not is_no_number(cell)] for column in list(zip(*body, strict=True))[:60]
    ]
    pairs = [(cell, column) for cell, column in zip(row, columns, strict=False) if column]
    holds_data = [2 * sum(map(_is_datum, column)) > len(column) for _, column in pairs]
    worded = [not is_no_number(cell) and not _is_datum(cell) for cell, _ in pairs]
    if is_date(row[0]) and columns[0] and is_date(columns[0][0]):
        return False
    if any(a and b for a, b in zip(holds_data, worded, strict=True)):
        return True
    if any(word(cell) in _COLUMN_WORDS for cell in row):
        return True
    if _has_years(row) and _are_years(row, body):
        return True
    if not any(holds_data):
        return set(row).isdisjoint(cell for column in columns for cell in column)
    if any(is_date(cell) and is_number(column[0]) for cell, column in pairs):
        return True
    ids = [cell for cell in row if cell]
    if not row[0] and len(columns[0]) == len(body) and len(set(ids)) == len(ids):
        # pandas leaves the corner above its row numbers empty.
        is_counted = len(body) > 1 and columns[0] == [str(k) for k in range(len(body))]
        if is_counted or all(map(is_whole, ids)):
            return True
    return _are_ids(ids, [column for _, column in pairs])


def _are_years(row: list[str], body: list[list[str]]) -> bool:
    """Readings near 2000 may fall in line by chance: two easily, but not more, and not as the only row."""
    numbers = [to_number(cell) for other in body[:5] for cell in other[1:20]]
    are_unlike = not all(1800 <= number <= 2200 for number in numbers if number is not None)
    return not any(map(_has_years, body[:3])) and (
        sum(map(_is_datum, row)) > 2 or (are_unlike and not _is_datum(row[0]))
    )


def _are_ids(row: list[str], columns: list[list[str]]) -> bool:
    """Whether a first row of whole numbers names the columns."""
    row = [cell_text(to_number(cell)) for cell in row]
    if len(row) < 2 or len(set(row)) < len(row) or not all(map(is_whole, row)):
        return False
    numbers = [int(cell) for cell in row]
    below = [[to_number(cell) or 0 for cell in row] for row in zip(*columns, strict=False)]
    counts_up = len(row) > 3 and (np.diff(numbers) == 1).all()
    if counts_up and numbers[0] == 0:
        return True
    if (counts_up or (len(row) > 7 and numbers == sorted(numbers))) and (np.diff(below) < 0).any():
        return True
    digits = max(len(re.split("[.,]", cell)[0]) for column in columns for cell in column)
    if min(map(len, row)) > digits + 1:
        return True
    fractional = [2 * sum(map(is_whole, column)) < len(column) for column in columns]
    return all(fractional) and (len(row) > 7 or (len(row) > 2 and bool((np.diff(numbers) == 1).all())))


def _is_units(row: list[str], body: list[list[str]]) -> bool:
    if len(row) > 2 and all(re.fullmatch(r"\d+[sdn]", cell) for cell in row):
        return True  # The USGS gives each column's width and type.
    # A word that comes again is an id or a category, beside a reading that is no number.
    below = {cell for other in body for cell in other[:60] if not is_missing(cell)}
    if any(map(_is_datum, row)) or not below.isdisjoint(row):
        return False
    over_data = [
        cell for j, cell in enumerate(row[:60]) if 3 * sum(_is_datum(other[j]) for other in body) > len(body)
    ]
    # Dashes are units too, but not beside the id of a node that lacks its readings.
    return any(not is_no_number(cell) for cell in over_data) or (bool(over_data) and set(row) <= {"", "-"})


def make_table(
    name: str,
    head: Head,
    cells: list[pa.ChunkedArray],
    rows: np.ndarray,
    context: Context,
    separator: str = "",
) -> Table:
    """Name the columns of text, and drop what is no data."""
    names = head.names or [""] * len(cells)
    columns = [
        Column(title or ("" if head.names and k == 0 else unnamed(k)), column, unit)
        for k, (title, column, unit) in enumerate(zip(names, cells, head.units, strict=False))
    ]
    while len(columns) > 1 and not names[len(columns) - 1] and not _filled(columns[-1].cells).any():
        columns.pop()
    table = Table(name, columns, rows, head.names is not None, separator)
    kept = np.zeros(len(table), bool)
    for column in columns:
        kept |= _filled(column.cells)
        if kept.all():
            break
    if head.names and not all(is_number(title) for title in names[:2]):
        # Files that were joined end to end repeat their header.
        repeats = [
            pc.equal(column.cells, title).to_numpy()
            for column, title in zip(columns[:3], names, strict=False)
        ]
        kept &= ~np.logical_and.reduce(repeats)
    for row in range(min(2, len(table))):
        kept[row] &= not _is_rule([column.cells[row].as_py() for column in columns[:60]])
    _drop_totals(table, kept, context)
    table.keep_rows(kept)
    if not len(table):
        raise NoRows.of(table)
    return table


def _is_rule(cells: list[str]) -> bool:
    """Dashes as wide as each column. Those that stand for no reading are all alike."""
    return all(re.fullmatch(r"[-=+ ]{2,}", cell) for cell in cells) and len(set(cells)) > 1


def _filled(cells: pa.ChunkedArray) -> np.ndarray:
    return pc.and_not(pc.not_equal(cells, ""), pc.utf8_is_space(cells)).to_numpy()


def _drop_totals(table: Table, kept: np.ndarray, context: Context) -> None:
    for row in np.flatnonzero(kept)[:0:-1][:10]:
        texts = [cell_text(column.cells[int(row)].as_py()) for column in table.columns[:60]]
        filled = [text for text in texts if text]
        if not filled:
            continue
        label = next((text for text in filled if not _is_datum(text)), "")
        # After a time or an id, 'average' is a category.
        is_total = word(label) in vocabulary.TOTALS and label == filled[0] and not any(map(is_date, filled))
        if is_total:
            # A label that earlier rows have too is a node's name.
            cells = table.columns[texts.index(label)].cells
            is_total = pc.sum(pc.equal(cells, cells[int(row)])).as_py() == 1
        if not is_total:
            return
        kept[row] = False
        context.note(f"{table.at(row)}: skipped {shown(label)} below the table.")
