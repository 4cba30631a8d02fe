"""Which file holds the readings, which the edges and which the nodes."""

from __future__ import annotations

from collections import defaultdict

from scipy import sparse

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.names import Matcher, find, mentions
from fnjm.reading.network.edge_list import named_ends
from fnjm.reading.network.matrix import square_form
from fnjm.reading.network.positions import named_axes
from fnjm.reading.numbers import is_number, mostly_numbers
from fnjm.reading.report import Context, listing
from fnjm.reading.table import Array, Column, Part, Table
from fnjm.reading.times.dates import is_date
from fnjm.reading.times.periods import dated_titles, split_period
from fnjm.reading.values import keys
from fnjm.reading.values.time_columns import is_stamp, is_sure_time, named_time_columns

_EDGE_FILES = names.vocabulary(
    "edges edge edgelist adj adjacency links distance distances dist weights matrix graph network neighbours "
    "neighbors borders"
)
_NODE_FILES = names.vocabulary("nodes stations sensors sites locations coordinates coords meta metadata")
_METADATA = ("meta", "metadata")
_OTHER_FILES = names.vocabulary("truth memberships prototypes readme notes about info legend")


def assign_roles(parts: list[Part], in_folder: set[Part], context: Context) -> None:
    """Give a role to each part that has none."""
    for part in parts:
        if (
            isinstance(part, Table)
            and part.geometry
            and (part.report.role, part.known_role) == ("edges", "nodes")
        ):
            part.report.role = "nodes"  # Shapes that are given as the edges give them by touching.
    guessed = [part for part in parts if not part.report.role]
    alone = len(guessed) == 1 and not any(part.report.role == "values" for part in parts)
    for part in guessed:
        part.report.role = guess_role(part, alone)
    alike = _alike(guessed)
    for tables in alike:
        if any(t.report.role == "nodes" for t in tables) and _is_series(tables):
            for table in tables:
                table.report.role = "values"
    _find_node_lists([part for part in guessed if not any(part in tables for tables in alike)], parts)
    if any(part.stem.lower() == "values" for part in in_folder):
        for part in in_folder.intersection(guessed):
            if part.report.role == "values" and not part.stem.lower().startswith("values"):
                part.report.role = "ignore"
    if not any(part.report.role == "values" for part in parts):
        # One time point with coordinates looks like a node file, and as many times as nodes like a matrix.
        spare = [p for p in guessed if _could_be_values(p)]
        series = [tables for tables in alike if _could_be_values(tables[0], by_name=False) and _recur(tables)]
        if not (spare or series):
            found = listing((f"{p.name} ({p.report.role})" for p in parts), quote=False)
            raise DataError(
                f"No file holds readings{found and '; there is only '}{found}. "
                "Add the file with the values over time, or set `roles`."
            )
        spare.sort(key=lambda part: not (isinstance(part, Table) and _has_times(part)))
        for part in max(series, key=len) if series else spare[:1]:
            part.report.role = "values"
    for part in guessed:
        if part.report.role == "ignore":
            context.note(f"{part.name} was left out, as it seems to hold no readings, edges or nodes.")


def _alike(parts: list[Part]) -> list[list[Table]]:
    """The groups of tables with much the same columns. A publisher may add one over the months."""
    by_shape: dict[frozenset[str], list[Table]] = defaultdict(list)
    for part in parts:
        if isinstance(part, Table) and part.report.role in ("values", "nodes"):
            dated = dated_titles(part.names[:50])
            shape = (dated[k][1] if k in dated else names.word(name) for k, name in enumerate(part.names))
            by_shape[frozenset(shape)].append(part)
    groups: list[tuple[frozenset[str], list[Table]]] = []
    for titles, tables in by_shape.items():
        near = (
            found for known, found in groups[-20:] if len(known & titles) > max(2, 0.6 * len(known | titles))
        )
        if (group := next(near, None)) is not None:
            group += tables
        else:
            groups.append((titles, tables))
    return [tables for _, tables in groups if len(tables) > 1]


def _ids(table: Table) -> list[Column]:
    """The columns that have a label for most rows."""
    columns = [c for c in table.columns[:15] if keys.holds_ids(c) and 2 * len(c.labels.texts) > len(table)]
    return [c for c in columns if c is columns[0] or mentions(c.name, names.NODE) or not mostly_numbers(c)]


def _recur(tables: list[Table]) -> bool:
    """Whether the files list the same nodes again, as two days do and two districts do not."""
    first, second = tables[:2]
    pairs = [(column, second.get(column.name)) for column in _ids(first) or named_axes(first) or ()]
    return any(b and Matcher(b.labels.texts).share(a.labels.texts[:200]) > 0.5 for a, b in pairs)


def _is_series(tables: list[Table]) -> bool:
    """Whether files with a row per node are readings: each has its own time, and other numbers."""
    if not _could_be_values(tables[0], by_name=False) or not _recur(tables):
        return False
    times = [columns[0].labels.texts for table in tables[:2] if (columns := named_time_columns(table))]
    is_mixed = any(t.report.role == "values" and t.names == tables[0].names for t in tables) and times
    if is_mixed or (len(times) == 2 and set(times[0]).isdisjoint(times[1])):
        return True
    is_dated = all(split_period(table.stem) or dated_titles(table.names[:50]) for table in tables)
    return is_dated and not mentions(tables[0].stem, _NODE_FILES)


def _has_times(table: Table) -> bool:
    return bool(named_time_columns(table)) or _has_dated_header(table)


def _has_dated_header(table: Table) -> bool:
    """A node file may have the populations of two censuses, but it is not mostly years."""
    dated = dated_titles(table.names)
    is_bare = any(not name for name, _ in dated.values())
    return sum(map(is_date, table.names[:30])) > 1 or len(dated) > (
        2 if is_bare else max(2, len(table.columns) / 2)
    )


def _find_node_lists(guessed: list[Part], parts: list[Part]) -> None:
    """Beside readings over time, a table with one row for each of their nodes describes those nodes."""
    tables = [part for part in parts if isinstance(part, Table) and part.report.role == "values"]
    largest = max(tables, key=lambda table: len(table) * len(table.columns), default=None)
    if largest is None or len({tuple(table.names) for table in tables}) == 1 or not _has_times(largest):
        return
    for table in tables:
        if table not in guessed or table.names == largest.names or _has_dated_header(table):
            continue
        times = named_time_columns(table)
        # The day on which a station opened is no time of a reading.
        is_own = bool(times) and (is_stamp(times[0]) or 2 * len(times[0].labels.texts) > len(table) > 2)
        if times and not (is_own and (named_axes(table) or mentions(table.stem, _NODE_FILES))):
            continue
        lists = [c for c in _ids(table) if c not in times and len(c.labels.texts) == len(table)]
        theirs = [largest.names[1:], [t.stem for t in tables]]
        theirs += [c.labels.texts for c in largest.columns[:15] if lists and keys.holds_ids(c)]
        if any(Matcher(c.labels.texts).share(ids[:200]) > 0.5 for c in lists for ids in theirs):
            table.report.role = "nodes"


def _could_be_values(part: Part, by_name: bool = True) -> bool:
    if isinstance(part, Array):
        return not sparse.issparse(part.values) and not mentions(part.stem, _EDGE_FILES)
    assert isinstance(part, Table)
    if named_ends(part) or mentions(part.stem, _EDGE_FILES + (_NODE_FILES if by_name else _METADATA)):
        return False
    return sum(map(mostly_numbers, part.columns[:40])) > (2 if named_axes(part) else 0)


def is_edge_file(part: Part) -> bool:
    return part.stem.lower() in _EDGE_FILES


def _is_node_file(part: Part) -> bool:
    return part.stem.lower() in ("nodes", "coordinates", "coords")


def guess_role(part: Part, alone: bool = False) -> str:
    named_edges = mentions(part.stem, _EDGE_FILES) or part.stem in ("A", "W")
    named_nodes = mentions(part.stem, _NODE_FILES)
    if not alone and part.stem.lower() in _OTHER_FILES:
        return "ignore"
    if part.known_role:
        return part.known_role
    if isinstance(part, Array):
        shape = part.values.shape
        if sparse.issparse(part.values) or (
            len(shape) == 2 and (shape[0] == shape[1] or (named_edges and shape[1] < 4))
        ):
            return "edges"
        return "nodes" if named_nodes and len(shape) < 3 and shape[-1] in (2, 3) else "values"
    assert isinstance(part, Table)
    if part.stem.lower() == "values":
        return "values"
    if not len(part):
        return "edges"
    times = named_time_columns(part)
    # Ids may look like years, and a station's first day like a reading's.
    coded = [] if any(map(is_sure_time, times)) else times
    times = [] if coded else times
    ends = named_ends(part)
    # An edge list may have a travel time, and a wind field has u and v.
    is_undated = not any(map(keys.holds_dates, times))
    has_node = bool(find([c.name for c in part.columns if c not in (ends or ())], names.SURE_NODE))
    if (
        ends
        and not (times and has_node)
        and (named_edges or not times or (is_undated and len(ends[0].name) > 1))
    ):
        return "edges"
    axes = named_axes(part)
    is_timed = bool(times) and any(find([c.name], names.TIME + names.CALENDAR_WORDS) for c in times)
    if is_timed or (
        _has_dated_header(part) and not (named_edges or _is_node_file(part) or square_form(part, True))
    ):
        return "values"
    if axes and 2 * len(axes[0].labels.texts) + 2 * len(axes[1].labels.texts) > len(part):
        return "nodes"
    if times:
        return "values"
    if square_form(part, strict=not named_edges or named_nodes):
        return "edges"
    if alone:
        return "values"
    if is_edge_file(part) or _is_edge_list(part, named_edges):
        return "edges"
    first = part.columns[0]
    is_list = keys.holds_ids(first) and len(first.labels.texts) == len(part)
    is_list &= not (first in coded and (part.has_header or len(first.sample[0]) > 4))
    has_numbers = any(is_number(text) for column in part.columns[:9] for text in column.sample)
    is_labelled = (
        bool(find([first.name], names.NODE))
        if part.has_header
        else has_numbers and len(part.columns) in (1, 3)
    )
    if _is_node_file(part) or (is_list and (named_nodes or is_labelled)):
        return "nodes"
    return "values" if has_numbers or len(part.columns) > 2 else "ignore"


def _is_edge_list(table: Table, is_named: bool) -> bool:
    """Two columns of ids that name much the same nodes."""
    ends = table.columns[:2]
    if not 2 <= len(table.columns) <= 3 + is_named or not all(map(keys.holds_ids, ends)):
        return False
    first, second = (set(column.labels.texts) for column in ends)
    are_readings = table.has_header and any(
        mostly_numbers(c) and not mentions(c.name, names.NODE) for c in ends
    )
    return is_named or (not are_readings and 3 * len(first & second) >= min(len(first), len(second)))
