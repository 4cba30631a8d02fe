"""Which file holds the readings, which the edges and which the nodes."""

from __future__ import annotations

from scipy import sparse

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.names import find, mentions
from fnjm.reading.network.edge_list import named_ends
from fnjm.reading.network.matrix import square_form
from fnjm.reading.network.positions import named_axes
from fnjm.reading.numbers import is_number, mostly_numbers
from fnjm.reading.report import Context, listing
from fnjm.reading.table import Array, Part, Table
from fnjm.reading.times.dates import is_date
from fnjm.reading.values import keys
from fnjm.reading.values.time_columns import named_time_columns

_EDGE_FILES = names.vocabulary(
    "edges edge edgelist adj adjacency links distance distances dist weights matrix graph network neighbours "
    "neighbors borders"
)
_NODE_FILES = names.vocabulary("nodes stations sensors sites locations coordinates coords meta metadata")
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
    if any(part.stem.lower() == "values" for part in in_folder):
        for part in in_folder.intersection(guessed):
            if part.report.role == "values" and not part.stem.lower().startswith("values"):
                part.report.role = "ignore"
    if not any(part.report.role == "values" for part in parts):
        # One time point with coordinates looks like a node file, and as many times as nodes like a matrix.
        spare = [p for p in guessed if _could_be_values(p)]
        if not spare:
            found = listing((f"{p.name} ({p.report.role})" for p in parts), quote=False)
            raise DataError(
                f"No file holds readings{found and '; there is only '}{found}. "
                "Add the file with the values over time, or set `roles`."
            )
        spare[0].report.role = "values"
    for part in guessed:
        if part.report.role == "ignore":
            context.note(f"{part.name} was left out, as it seems to hold no readings, edges or nodes.")


def _could_be_values(part: Part) -> bool:
    if isinstance(part, Array):
        return not sparse.issparse(part.values) and not mentions(part.stem, _EDGE_FILES)
    assert isinstance(part, Table)
    if named_ends(part) or mentions(part.stem, _EDGE_FILES + _NODE_FILES):
        return False
    return sum(map(mostly_numbers, part.columns[:9])) > (2 if named_axes(part) else 0)


def is_edge_file(part: Part) -> bool:
    return part.stem.lower() in _EDGE_FILES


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
    if is_timed or sum(map(is_date, part.names[:30])) > 1:
        return "values"
    if axes and 2 * len(axes[0].labels.texts) + 2 * len(axes[1].labels.texts) > len(part):
        return "nodes"
    if times:
        return "values"
    if square_form(part, strict=not named_edges):
        return "edges"
    if alone:
        return "values"
    if is_edge_file(part) or _is_edge_list(part, named_edges):
        return "edges"
    first = part.columns[0]
    is_list = keys.holds_ids(first) and len(first.labels.texts) == len(part)
    has_numbers = any(is_number(text) for column in part.columns[:9] for text in column.sample)
    is_labelled = (
        bool(find([first.name], names.NODE))
        if part.has_header
        else has_numbers and len(part.columns) in (1, 3)
    )
    if part.stem.lower() in ("nodes", "coordinates", "coords") or (is_list and (named_nodes or is_labelled)):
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
