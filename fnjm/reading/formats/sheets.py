"""Excel and OpenDocument workbooks: a table per sheet."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from typing import IO
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fnjm.errors import DataError
from fnjm.reading.formats.footer import TAIL_ROWS, footer_start, note_footer
from fnjm.reading.formats.header import find_head, make_table
from fnjm.reading.report import Context
from fnjm.reading.table import Part, cell_text

_BYTES_PER_CELL = 40


def read_workbook(name: str, raw: bytes, context: Context) -> list[Part]:
    if raw.startswith(b"PK"):
        _count_cells(name, raw, context)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    grids = {
        sheet.name: workbook.get_sheet_by_name(sheet.name)
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    }
    grids = {title: sheet for title, sheet in grids.items() if sheet.height > 1}
    tables: list[Part] = []
    for title, sheet in grids.items():
        part = name if len(grids) == 1 else f"{name}/{title}"
        rows = [[_text(cell) for cell in row] for row in sheet.to_python()]
        tail = rows[-TAIL_ROWS:]
        if footer := tail[footer_start(tail) :]:
            note_footer(part, footer, context)
            del rows[-len(footer) :]
        head = find_head(part, rows[:120], len(rows[0]), context)
        if head.body == len(rows) and len(grids) > 1:
            continue
        cells = [pa.chunked_array([column[head.body :]], pa.string()) for column in zip(*rows, strict=True)]
        numbers = np.arange(head.body, len(rows)) + 1 + (sheet.start or (0, 0))[0]
        tables.append(make_table(part, head, cells, numbers, context))
    if not tables:
        raise DataError(f"{name} has no sheet with rows of data. Export it again, or leave it out.")
    return tables


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        # Excel stores a fraction of a day, which can come back a hair short of the second.
        return str((cell + datetime.timedelta(seconds=0.5)).replace(microsecond=0))
    text = cell_text(cell)
    # A true number such as 1.234 must not be taken for thousands beside text with decimal commas.
    return text + "0" if isinstance(cell, float) and re.fullmatch(r"-?\d+\.\d{3}", text) else text


def _count_cells(name: str, raw: bytes, context: Context) -> None:
    """A sheet is held as a full rectangle, so one far-off cell can ask for all the memory."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        context.unpack(name, sum(member.file_size for member in archive.infolist()))
        for member in archive.namelist():
            if member == "content.xml":
                _count_repeated_cells(name, archive.open(member), context)
            if "worksheets/" not in member or not member.endswith(".xml"):
                continue
            last_row, letters = 0, set()
            for cell in re.finditer(
                rb"""c\s[^>]*?r=["']([A-Za-z]{1,7})(\d{1,12})["'][^>]*(?<!/)>""", archive.read(member)
            ):
                letters.add(cell[1].upper())
                last_row = max(last_row, int(cell[2]))
            widths = [sum((c - 64) * 26**k for k, c in enumerate(reversed(column))) for column in letters]
            context.unpack(name, last_row * max(widths, default=0) * _BYTES_PER_CELL)


def _count_repeated_cells(name: str, content: IO[bytes], context: Context) -> None:
    """OpenDocument gives a run of equal rows or cells as one, with its length."""
    row = column = height = width = row_bytes = 0
    for _, element in ElementTree.iterparse(content):
        tag = element.tag.rpartition("}")[2]
        given = {key.rpartition("}")[2]: value for key, value in element.items()}
        run = abs(int(given.get("number-rows-repeated") or given.get("number-columns-repeated") or 1))
        if tag.endswith("table-cell"):
            column += run
            if len(element) or any("value" in key for key in given):
                width = max(width, column)
                row_bytes += run * (1 + sum(map(len, [*element.itertext(), *given.values()])))
        elif tag == "table-row":
            context.unpack(name, run * row_bytes)
            row += run
            height, column, row_bytes = row if row_bytes else height, 0, 0
            element.clear()
        elif tag == "table":
            context.unpack(name, height * width * _BYTES_PER_CELL)
            row = height = width = 0
