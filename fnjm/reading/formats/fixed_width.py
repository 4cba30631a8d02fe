"""Text whose columns are lined up with spaces, so that a cell may hold spaces too, or be blank."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from fnjm.reading.formats.cells import DATA, kind_of
from fnjm.reading.formats.header import is_remark

Span = tuple[int, int]
_TOKEN = re.compile(r"\S+")
_WIDEST = 2000
_MOST_LINE_ENDS = 4_000_000
_SAMPLE = 300


def to_tabs(text: str) -> str | None:
    """The lines with tabs between the cells; None if they are not lined up, or any space divides them."""
    if "\t" in text or text.count("\n") + text.count("\r") > _MOST_LINE_ENDS:
        return None
    lines = [line.rstrip(" ") for line in re.split(r"\r\n|\r|\n", text)]
    used = [k for k, line in enumerate(lines) if line.strip() and not is_remark([line.strip()])]
    width = max(map(len, lines))
    # Every line is cut at every column, so a few long lines must not widen many short ones.
    if len(used) < 3 or width > _WIDEST or width * len(used) > 20 * len(text):
        return None
    start = _first_row([lines[k] for k in used[:_SAMPLE]])
    if start is None:
        return None
    body = [lines[k] for k in used[start:]]
    heads = _heads(lines, used[:start])
    counts, head_counts = ({len(line.split()) for line in some} for some in (body, [lines[k] for k in heads]))
    if len(counts | head_counts) == 1 or any(
        re.search(r'(^| )".*"', lines[k]) for k in used[start - len(heads) :][:_SAMPLE]
    ):
        return None
    # Rows that all have a word for each name need not be lined up exactly.
    is_full = len(counts) == 1 and counts <= head_counts
    header = lines[heads[0]] if heads else ""
    spans = [token.span() for token in _TOKEN.finditer(body[0])] if is_full else _columns(body, header)
    if len(spans) < 2:
        return None
    for k in used[start:]:
        lines[k] = "\t".join(lines[k].split() if is_full else (lines[k][a:b].strip() for a, b in spans))
    for k in heads:
        lines[k] = "\t".join(_titles(lines[k], spans))
    return "\n".join(line.replace('"', "″") for line in lines)


def _edges(line: str) -> set[int]:
    """Where the line's numbers begin and, as negatives, end."""
    found = [token for token in _TOKEN.finditer(line) if kind_of(token[0]) in DATA]
    return {token.start() for token in found} | {-token.end() for token in found}


def _first_row(lines: list[str]) -> int | None:
    """The first of the lines whose numbers stand below each other."""
    edges = [_edges(line) for line in lines]
    half = max(len(edges) // 2, next((k + 1 for k in range(len(edges) - 3, 0, -1) if not edges[k]), 0))
    late = edges[half:]
    counts = Counter(edge for line in late for edge in line)
    usual = {edge for edge, count in counts.items() if count > 0.6 * len(late)}
    in_line = [3 * len(line & usual) >= len(usual) for line in edges]
    if not usual - {0} or 10 * sum(in_line[half:]) < 9 * len(late):
        return None
    start = next((k for k in range(len(lines)) if all(in_line[k : k + 3])), half)
    # Rows at the top may lack most of their numbers.
    while (
        start > 1
        and edges[start - 1]
        and all(
            token.start() in usual or -token.end() in usual
            for token in _TOKEN.finditer(lines[start - 1])
            if kind_of(token[0]) in DATA
        )
    ):
        start -= 1
    return start


def _heads(lines: list[str], above: list[int]) -> list[int]:
    """The line of names, and that of units if there is one."""
    heads: list[int] = []
    for k in reversed(above[-2:]):
        words = lines[k].split()
        is_spaced = "  " in lines[k].strip() or not heads
        if len(words) < 2 or not is_spaced or (heads and (heads[0] - k > 1 or _edges(lines[k]))):
            break
        heads.insert(0, k)
    return heads


def _columns(body: list[str], header: str) -> list[Span]:
    width = max(map(len, body))
    inked = np.zeros(width + 2, bool)
    for start in range(0, len(body), 2000):
        grid = np.array(body[start : start + 2000], f"U{width}").view(np.uint32).reshape(-1, width)
        inked[1:-1] |= (grid > 32).any(axis=0)
    spans = [(int(a), int(b)) for a, b in np.flatnonzero(np.diff(inked)).reshape(-1, 2)]
    starts = {token.start() for token in _TOKEN.finditer(header)}
    for k in range(len(spans) - 1, 0, -1):
        a, b = spans[k]
        is_sparse = 2 * sum(bool(line[a:b].strip()) for line in body[:_SAMPLE]) <= len(body[:_SAMPLE])
        if (
            (is_sparse or len(spans) != len(starts))
            and a not in starts
            and _goes_on(body, *spans[k - 1 : k + 1])
        ):
            spans[k - 1 : k + 1] = [(spans[k - 1][0], b)]
    # Numbers that share a column are not lined up after all.
    cells = (line[a:b].split() for line in body[:_SAMPLE] for a, b in spans)
    are_mixed = any(len(cell) > 1 and all(kind_of(word) == "number" for word in cell) for cell in cells)
    return [] if are_mixed else spans


def _goes_on(body: list[str], left: Span, right: Span) -> bool:
    """Whether the text on the right is the rest of that on the left, whose spaces line up by chance."""
    rows = [line for line in body if line[right[0] : right[1]].strip()]
    if right[0] - left[1] > 1 or not all(line[left[1] - 1] != " " != line[right[0]] for line in rows):
        return False
    kinds = [{kind_of(line[a:b]) for line in rows[:_SAMPLE]} for a, b in (left, right)]
    is_clock = kinds == [{"date"}, {"date"}] and ":" in rows[0][right[0] : right[1]]
    is_code = len(rows) == len(body) and (
        kinds[1] != {"word"} or re.search(r"\d", rows[0][left[0] : left[1]])
    )
    return is_clock or (kinds[0] == {"word"} and not is_code)


def _titles(line: str, spans: list[Span]) -> list[str]:
    """The header's words in their order if there is one for each column, and else by where they stand."""
    for pattern in (_TOKEN, re.compile(r"\S+(?: \S+)*")):
        if len(titles := pattern.findall(line)) == len(spans):
            return titles
    groups: list[list[str]] = [[] for _ in spans]
    end, column = -2, 0
    for token in _TOKEN.finditer(line):
        overlaps = [min(token.end(), b) - max(token.start(), a) for a, b in spans]
        if max(overlaps) > 0 or token.start() - end > 1:
            column = int(np.argmax(overlaps))
        groups[column].append(token[0])
        end = token.end()
    words = line.split()
    if not all(groups) and len(words) > len(spans):
        return words[: len(spans)]  # The header is not lined up, and its last columns are blank.
    return [" ".join(group) for group in groups]
