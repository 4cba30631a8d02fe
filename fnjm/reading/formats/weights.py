"""The spatial weights of GeoDa, PySAL and spdep: GAL lists of neighbours, and GWT pairs with a number."""

from __future__ import annotations

from fnjm.errors import DataError
from fnjm.reading.formats.decoding import to_utf8
from fnjm.reading.limits import check_limit
from fnjm.reading.network.neighbours import Neighbours
from fnjm.reading.numbers import to_number
from fnjm.reading.report import Context, shown
from fnjm.reading.table import Part, cell_text

Line = tuple[int, list[str]]
_BYTES_PER_WORD = 100


def read_gal(name: str, raw: bytes, context: Context) -> list[Part]:
    """After the header, each node has a line with its id and its number of neighbours, and one with those."""
    n_nodes, id_name, lines = _lines(name, raw, context)
    ids, first, second, rows = [], [], [], []
    rest = iter(lines)
    for row, words in rest:
        if len(words) != 2 or not words[1].isdecimal():
            raise _not_as(name, (row, words), "a node's id and its number of neighbours")
        others: list[str] = []
        while len(others) < int(words[1]) and (line := next(rest, None)):
            others += line[1]
        if len(others) != int(words[1]):
            raise DataError(
                f"{name}, row {row}: node {shown(words[0])} should have {words[1]} neighbours, and "
                f"{len(others)} follow. Correct the number, or export the file again."
            )
        ids.append(words[0])
        first += [words[0]] * len(others)
        second += others
        rows += [row + 1] * len(others)
    if len(ids) != n_nodes:
        raise DataError(
            f"{name} should have {n_nodes:,} nodes, and has {len(ids):,}. Copy or export it again."
        )
    return [Neighbours.of(name, ids, {"from": first, "to": second}, rows, id_name)]


def read_gwt(name: str, raw: bytes, context: Context) -> list[Part]:
    """The numbers are distances in GeoDa's .gwt and weights in others, so that is left to be inferred."""
    n_nodes, id_name, lines = _lines(name, raw, context)
    for line in lines:
        if len(line[1]) != 3 or to_number(line[1][2]) is None:
            raise _not_as(name, line, "two ids and a number")
    first, second, numbers = ([words[k] for _, words in lines] for k in range(3))
    ids = list(dict.fromkeys(first + second))
    if len(ids) < n_nodes <= 2 * len(ids):
        # A node with no neighbour is not listed, though it has its number.
        counts = ([str(base + k) for k in range(n_nodes)] for base in (1, 0))
        ids = next((counted for counted in counts if set(ids) <= set(counted)), ids)
    title = "weight" if ".kwt" in name.lower() else "value"
    columns = {"from": first, "to": second, title: list(map(to_number, numbers))}
    return [Neighbours.of(name, ids, columns, [row for row, _ in lines], id_name)]


def _lines(name: str, raw: bytes, context: Context) -> tuple[int, str, list[Line]]:
    """The header is the number of nodes, or: 0, that number, the name of a layer and its column of ids."""
    n_words = sum(map(raw.count, (b" ", b"\t", b"\n", b"\r")))
    check_limit(n_words // 8, context.limits.max_edges, f"{name} has over {{}} edges", "Keep the short ones.")
    context.unpack(name, _BYTES_PER_WORD * n_words)
    texts = enumerate(to_utf8(name, raw, context).decode().splitlines(), 1)
    lines = [
        (row, [cell_text(word.strip('"')) for word in text.split()]) for row, text in texts if text.strip()
    ]
    row, head = lines[0] if lines else (1, [""])
    count = head[len(head) > 1 and head[0] == "0"]
    if not count.isdecimal():
        raise _not_as(name, (row, head), "a header with the number of nodes")
    return int(count), head[-1] if len(head) > 3 else "", lines[1:]


def _not_as(name: str, line: Line, expected: str) -> DataError:
    return DataError(
        f"{name}, row {line[0]}: {shown(' '.join(line[1]))} is not {expected}. "
        "Correct it, or export the file again."
    )
