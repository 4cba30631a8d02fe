"""Cells to numbers, however they are spelled."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fnjm.reading.names import vocabulary
from fnjm.reading.report import Context, Question, shown
from fnjm.reading.table import Column, Table

_MISSING = {"", "no data", "not available"} | set(
    vocabulary(
        "na n/a n.a. n.a n/d n.d. k.a. nan -nan nat <na> null (null) \\n missing nodata - -- --- – — . .. "
        "... ? #n/a #na #value! #div/0! #ref! #num! #name? #null! #nv"
    )
)
# These can be the name of a category, but not a number.
_NO_NUMBER = frozenset(["none", "nil", "nd", "unknown", "undefined", "*", ":", "/"])
_ABSENT = _MISSING | _NO_NUMBER | set(vocabulary("(na) (nm) (d) (x) (s) (l) (z) [c] [x] [z] [u] … ** ***"))
_FLAGGED_GAP = re.compile(r"(:|\.\.) ?[a-z@]{1,3}")
_FLAGGED = re.compile(r"([-+−]?[\d.,' ]*\d)( ?(?:[a-z]{1,3}|[A-Z]|[*#†‡]{1,3}|\(\w{1,2}\)|\[\w{1,2}\]))")
# These change what the number means.
_NO_FLAGS = frozenset(
    vocabulary("k K M B G T N S W bn mn mio mln km cm mm kg mg ft mi st nd rd th am pm min h")
)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?inf(inity)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+") for mark in ".,"}
_WITH_UNIT = re.compile(r"([$€£¥]?) ?([-+−]?[\d.,]*\d) ?(%|[$€£¥]|(?:°|[^\W\d])[\w/°]{0,7})?")


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def is_no_number(text: str) -> bool:
    """Whether the text, in a column of numbers, says that there is none."""
    return text.lower() in _ABSENT or _FLAGGED_GAP.fullmatch(text) is not None


def unflagged(text: str) -> str | None:
    """The number in `12.3 p`, `0.02s` or `14*`, whose mark says how sure it is."""
    found = _FLAGGED.fullmatch(text)
    return found[1] if found and found[2].strip() not in _NO_FLAGS and is_number(found[1]) else None


def _standard(text: str) -> str:
    """With ASCII digits, the sign in front, and no spaces or apostrophes between thousands."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("∞", "inf")
    text = re.sub(r"^\(([\d.,' ]+)\)$|^([\d.,' ]+)-$", r"-\1\2", text.lower())
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text)


def to_number(text: str, decimal: str = ".") -> float | None:
    """The number, or None. `decimal` settles what the text leaves open, as in 1,234."""
    text = _standard(text)
    decimal = _decimal_shown(text) or decimal
    whole, mark, fraction = text.partition(decimal)
    other = "," if decimal == "." else "."
    if _GROUPED[other].fullmatch(whole):
        whole = whole.replace(other, "")
    text = whole + ("." if mark else "") + fraction
    return float(text) if _PLAIN.fullmatch(text) else None


def is_number(text: str) -> bool:
    return _PLAIN.fullmatch(text) is not None or to_number(text) is not None


def is_whole(text: str) -> bool:
    return re.fullmatch(r"-?\d+", text) is not None


def mostly_numbers(column: Column) -> bool:
    filled = [text for text in column.sample if not is_no_number(text)]
    others = [text for text in filled if not is_number(text)]
    return 2 * sum(not _is_surely_flagged(text) for text in others) < len(filled)


def _is_surely_flagged(text: str) -> bool:
    """12 p and 1.5E are readings, but 12A may be a name."""
    return unflagged(text) is not None and not text.isalnum()


def _decimal_shown(text: str) -> str | None:
    """The decimal mark, if this spelling allows only one."""
    marks = re.findall("[.,]", text)
    if not marks:
        return None
    if len(marks) > 1:
        return marks[-1] if marks[0] != marks[-1] else ".,".replace(marks[0], "")
    return None if _GROUPED[marks[0]].fullmatch(text) else marks[0]


def _decimals_shown(texts: Iterable[str]) -> set[str]:
    return {mark for text in texts if (mark := _decimal_shown(_standard(text))) and is_number(text)}


@dataclass
class Numbers:
    values: np.ndarray
    """NaN where a cell is missing or is a word."""
    word_rows: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    unit: str = ""
    n_flagged: int = 0
    flag_row: int = 0
    """The first row whose number has a flag."""


def read_numbers(
    table: Table, column: Column, context: Context, missing: Iterable[str] = (), flags: bool = False
) -> Numbers:
    """The column as numbers. `missing` has further words for no reading; with `flags`, 12.3 p is 12.3."""
    plain = _cast(column, _has_decimal_commas(column, context))
    if plain is not None and not (column.is_text and _may_group_with_points(table, column, context)):
        return Numbers(plain)
    labels = column.labels
    absent = {text.lower() for text in missing}
    texts, unit = _without_unit(["" if is_no_number(t) or t.lower() in absent else t for t in labels.texts])
    bare = [unflagged(text) for text in texts] if flags else []
    is_flagged = np.array([text is not None for text in bare], bool)
    if is_flagged.any():
        texts = [number or text for number, text in zip(bare, texts, strict=True)]
    decimal = _decimal(table, column, texts, context)
    parsed = [to_number(text, decimal) if text else np.nan for text in texts]
    is_word = np.array([number is None for number in parsed], bool)
    numbers = Numbers(np.array(parsed, float)[labels.codes], np.flatnonzero(is_word[labels.codes]), unit)
    if is_flagged.any():
        rows = np.flatnonzero(is_flagged[labels.codes])
        numbers.n_flagged, numbers.flag_row = len(rows), int(rows[0])
    return numbers


def _has_decimal_commas(column: Column, context: Context) -> bool:
    commas = [text for text in column.sample if "," in text] if column.is_text else []
    return bool(commas) and (context.options.decimal == "," or any(_decimal_shown(t) == "," for t in commas))


def _cast(column: Column, commas: bool) -> np.ndarray | None:
    """The quick way, for a column that holds only plain numbers and usual spellings of none."""
    cells = column.cells
    if pa.types.is_boolean(cells.type) or pa.types.is_temporal(cells.type):
        return None
    if column.is_text and column.sample and not commas and not any(map(_PLAIN.fullmatch, column.sample)):
        return None
    numbers = [np.empty(0)]
    # A cast is slow on every cell that fails, so it goes by chunks and stops at the first that does.
    for chunk in cells.chunks:
        if column.is_text:
            chunk = pc.ascii_trim_whitespace(chunk)
            absent = pc.is_in(chunk, pa.array(["", "NA", "N/A", "n/a", "null", "NULL", "-"], chunk.type))
            chunk = pc.if_else(absent, None, chunk) if absent.true_count else chunk
        if commas:
            if pc.match_substring(chunk, ".").true_count:
                return None
            chunk = pc.replace_substring(chunk, ",", ".")
        try:
            numbers.append(pc.cast(chunk, pa.float64(), safe=False).to_numpy(zero_copy_only=False))
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            return None
    return np.concatenate(numbers)


def _may_group_with_points(table: Table, column: Column, context: Context) -> bool:
    """Whether a column that reads as plain numbers could mean a thousand by 1.000."""
    if table.separator in ("", ",") and context.options.decimal != ",":
        return False
    if any(_decimal_shown(text) == "." for text in column.sample):
        return False
    return bool(pc.any(pc.match_substring(column.cells, ".")).as_py())


def _without_unit(texts: list[str]) -> tuple[list[str], str]:
    """Strip a unit or currency that every filled cell carries."""
    if all(re.fullmatch(r"(\d[A-Z])?", text) for text in texts):
        return texts, ""  # 4G and 2A are names.
    stripped, units = [], set()
    for text in texts:
        found = _WITH_UNIT.fullmatch(text)
        if text:
            units.add(found and (found[1] or found[3]))
            if len(units) > 1 or not all(units):
                return texts, ""
        stripped.append(found[2] if found else "")
    return stripped, str(units.pop()) if units else ""


def _decimal(table: Table, column: Column, texts: list[str], context: Context) -> str:
    """The decimal mark for the cells that leave it open: from the column, the option or the other columns."""
    open_cells = [
        t for t in texts if ("," in t or "." in t) and not _decimal_shown(_standard(t)) and is_number(t)
    ]
    if not open_cells:
        return "."
    marks = _decimals_shown(texts)
    if len(marks) != 1 and context.options.decimal:
        return context.options.decimal
    marks = marks or _decimals_shown(text for other in table.columns[:50] for text in other.sample)
    if len(marks) == 1:
        return marks.pop()
    if not any("," in text for text in open_cells) and not (
        table.separator == ";" and any(map(is_whole, texts))
    ):
        return "."
    example = open_cells[0]
    if table.separator == ";" and all("," in text for text in texts if text):
        context.caution(
            f"{table.name}: the commas in the numbers were read as decimal marks. "
            "If they mark thousands, set `decimal` to '.'."
        )
        return ","
    raise Question(
        f"{table.name}, column {shown(column.name)}: {shown(example)} could be {to_number(example, '.'):g} "
        f"or {to_number(example, ','):g}. Set `decimal` to '.' or ','.",
        [(f"It is {to_number(example, mark):g}", {"decimal": mark}) for mark in ".,"],
    )
