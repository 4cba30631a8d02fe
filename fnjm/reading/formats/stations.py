"""Variables along named dimensions, as NetCDF and xarray hold them, to a table of readings and one of nodes.

The layouts are those of the CF conventions: times × stations, with shared times or each station's own; ragged
rows; a list of points; a single station; and a grid, whose cells are the nodes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.formats.cf_times import SINCE, decode_times
from fnjm.reading.report import Context, listing
from fnjm.reading.table import Column, Part, Table, cell_text

ATTRIBUTES = names.vocabulary(
    "units calendar standard_name axis cf_role bounds coordinates ancillary_variables flag_values "
    "flag_meanings sample_dimension instance_dimension"
)
_TIMES = (*names.TIME, "times", "dates", "validtime", *names.CALENDAR_WORDS)
_NODES = (*names.NODE, *(f"{place}s" for place in names.PLACES))
_BYTES_PER_ROW = 32

Sizes = dict[str, int]


@dataclass(eq=False)
class Variable:
    name: str
    sizes: Sizes
    """Its dimensions, in order."""
    attributes: dict[str, Any]
    read: Callable[[], np.ndarray]

    @cached_property
    def values(self) -> np.ndarray:
        return self.read()

    @property
    def title(self) -> str:
        return self.name.rpartition("/")[2]

    def says(self, key: str) -> str:
        value = self.attributes.get(key)
        return value if isinstance(value, str) else ""

    def over(self, sizes: Sizes, values: np.ndarray | None = None) -> np.ndarray:
        """A value for each combination of these dimensions. Any others of its own stay, as a second axis."""
        extra = {name: size for name, size in self.sizes.items() if name not in sizes}
        own, wanted = list(self.sizes), sizes | extra
        cells = (self.values if values is None else values).transpose(
            [own.index(d) for d in wanted if d in own]
        )
        cells = cells.reshape([self.sizes.get(name, 1) for name in wanted])
        spread = np.broadcast_to(cells, tuple(wanted.values())).reshape(-1, math.prod(extra.values()))
        return spread if spread.shape[1] != 1 else spread[:, 0]


def read_stations(name: str, variables: list[Variable], context: Context) -> list[Part]:
    edges = {variable.says("bounds") for variable in variables}
    variables = [v for v in variables if v.title not in edges and all(v.sizes.values())]
    time = _time(variables)
    if time is None:
        raise DataError(
            f"{name} has no times among {listing(v.name for v in variables)}. "
            "Name the dimension 'time', or give it units such as 'hours since 2024-01-01'."
        )
    axes = _axes(variables)
    ragged = next((v for v in variables if v.says("sample_dimension") or v.says("instance_dimension")), None)
    places = _node_sizes(variables, time, axes, ragged)
    rows = time.sizes if ragged else time.sizes | places
    fixed = [v for v in variables if v.sizes.keys() <= places.keys() and v not in (time, ragged)]
    label = _label(fixed, places)
    # In a list of points every row has a place of its own.
    is_listed = places.keys() == time.sizes.keys()
    # There, and at a single time, the readings too have only the nodes' dimensions.
    fixed = [v for v in fixed if time.sizes and not is_listed and (v.sizes or not places)]
    about_nodes = list(dict.fromkeys(v for v in (label, *axes, *fixed) if v))
    measured = _measured(name, [v for v in variables if v not in (time, ragged, *about_nodes)], rows, context)
    n_rows = math.prod(rows.values())
    n_cells = sum(math.prod((rows | v.sizes).values()) for v in measured)
    context.unpack(
        name, _BYTES_PER_ROW * (n_rows + math.prod(places.values()) * len(about_nodes)) + 8 * n_cells
    )

    ids = _ids(name, label, axes, places, is_listed)
    position = Variable("", places, {}, lambda: np.arange(len(ids)).reshape(tuple(places.values())))
    nodes = _ragged_nodes(ragged, len(ids), n_rows) if ragged else position.over(rows)
    times = time.over(rows, _times(name, time))
    columns = [column for v in measured for column in _columns(v, rows, variables, len(measured) == 1)]
    kept = ~pd.isna(times) & (nodes >= 0)
    if len(places) > 1:
        # The cells of a grid that never have a reading, such as the sea's, are no nodes.
        filled = np.any([~column.cells.is_null().to_numpy() for column in columns], axis=0)
        kept &= np.bincount(nodes, filled)[nodes] > 0
    context.unpack(name, int(np.array(list(map(len, ids)))[nodes].sum()))
    zone = "UTC" if context.options.timezone and SINCE.match(time.says("units")) else None
    when = pa.array(times, pa.timestamp("us", zone)) if zone else _cells(times)
    keys = [
        Column("year" if names.word(time.title) == "year" else "time", pa.chunked_array([when])),
        Column("node", pa.chunked_array([pa.array(ids).take(nodes.clip(0))])),
    ]
    readings = Table(name, keys + columns, np.arange(1, n_rows + 1), known_role="values")
    readings.keep_rows(kept)
    if not len(readings):
        raise DataError(f"{name} has no readings with a time. Export it again, or leave it out.")
    others = [v for v in about_nodes if v is not label and v not in axes]
    if not (axes or others):
        return [readings]
    return [readings, _node_table(name, ids, np.unique(nodes[kept]), axes, others, places)]


def _best(variables: Sequence[Variable], known: Sequence[str]) -> list[Variable]:
    return [variables[k] for k in names.find([variable.title for variable in variables], known)]


def _time(variables: list[Variable]) -> Variable | None:
    """The dates, or else what is named like times, or else a count along a dimension that is."""
    sizes = {name: size for variable in variables for name, size in variable.sizes.items()}
    dated = [v for v in variables if SINCE.match(v.says("units")) or v.says("axis") == "T"]
    dated.sort(key=lambda v: (not v.sizes, v.says("standard_name") != "time", not _best([v], _TIMES)))
    named = _best([v for v in variables if v.sizes], _TIMES)
    counted = [Variable(d, {d: n}, {}, lambda n=n: np.arange(n)) for d, n in sizes.items()]  # type: ignore[misc]
    along = [v for v in named if v.name in v.sizes] + _best(counted, _TIMES[:11])
    return next(iter(dated + along + named), None)


def _times(name: str, time: Variable) -> np.ndarray:
    if time.values.dtype.kind in "iuf" and SINCE.match(time.says("units")):
        return decode_times(
            name, time.values, time.says("units"), time.says("calendar").lower() or "standard"
        )
    return time.values


def _axes(variables: list[Variable]) -> list[Variable]:
    """Longitude and latitude, or else x and y, or nothing."""

    def find(standard: str, unit: str, known: Sequence[str]) -> list[Variable]:
        said = [
            v for v in variables if v.says("standard_name") == standard or unit in v.says("units").lower()
        ]
        return _best(said, known) or [v for v in said if "dir" not in v.title] or _best(variables, known)

    lon, lat = find("longitude", "_east", names.LONGITUDE), find("latitude", "_north", names.LATITUDE)
    if lon and lat:
        return [lon[0], lat[0]]
    x, y = (_best([v for v in variables if len(v.sizes) == 1], known) for known in (names.X, names.Y))
    return [x[0], y[0]] if x and y else []


def _node_sizes(
    variables: list[Variable], time: Variable, axes: list[Variable], ragged: Variable | None
) -> Sizes:
    every = {name: size for variable in variables for name, size in variable.sizes.items()}
    if ragged:
        stations = ragged.says("instance_dimension")
        return {stations: every[stations]} if stations else ragged.sizes
    for found in ([v for v in variables if v.says("cf_role") == "timeseries_id"][:1], axes[::-1]):
        if found:
            sizes = {name: size for variable in found for name, size in variable.sizes.items()}
            # The ids or positions may be repeated at every time.
            untimed = {name: size for name, size in sizes.items() if name not in time.sizes}
            return untimed or sizes
    timed = [v for v in variables if v.sizes.keys() >= time.sizes.keys()]
    others = [d for d in max(timed, key=lambda v: math.prod(v.sizes.values())).sizes if d not in time.sizes]
    others = [name for name in others if names.word(name).removesuffix("s") not in names.VARIABLE]
    named = [name for name in (*others, *time.sizes) if names.find([name.rpartition("/")[2]], _NODES)]
    if not (named or others) and _best([v for v in variables if v.sizes == time.sizes], names.NODE):
        return time.sizes
    return {name: every[name] for name in (named + others)[:1]}


def _label(fixed: list[Variable], places: Sizes) -> Variable | None:
    """The variable with the nodes' ids."""
    whole = [v for v in fixed if v.sizes.keys() == places.keys()]
    own = [v for v in whole if v.name in v.sizes and len(places) == 1]
    # The dimension's own variable often just counts, beside one with the real ids.
    counts = [
        v for v in own if v.values.dtype.kind in "iuf" and v.values[0] in (0, 1) and _is_count(v.values)
    ]
    said = [v for v in whole if v.says("cf_role").endswith("_id")]
    named = [v for v in _best(whole, _NODES) if v not in own]
    return next(iter(said + [v for v in own if v not in counts] + named + counts), None)


def _is_count(values: np.ndarray) -> bool:
    return bool((np.diff(values) == 1).all())


def _ids(
    name: str, label: Variable | None, axes: list[Variable], places: Sizes, is_listed: bool
) -> list[str]:
    if label:
        ids = [cell_text(cell) for cell in _cells(label.over(places)).to_pylist()]
        if is_listed or len(set(ids) - {""}) == len(ids):
            return ids
        if label.says("cf_role") or label.name in places:
            twice = pd.Index(ids)[pd.Index(ids).duplicated() | (pd.Index(ids) == "")]
            raise DataError(
                f"{name}: {label.name} has empty or repeated ids ({listing(twice, 3)}). Correct them."
            )
    if axes and (len(places) > 1 or is_listed):
        x, y = (_per_node(axis, places) for axis in axes)
        return [f"{a:.7g} {b:.7g}" for a, b in zip(x, y, strict=True)]
    if not places:
        return [Part(name).stem]
    return [str(k) for k in range(math.prod(places.values()))]


def _per_node(variable: Variable, places: Sizes) -> np.ndarray:
    """Of what is repeated at every time, the first value that is there."""
    cells = variable.over(places)
    return cells if cells.ndim == 1 else cells[np.arange(len(cells)), pd.notna(cells).argmax(axis=1)]


def _ragged_nodes(ragged: Variable, n_nodes: int, n_rows: int) -> np.ndarray:
    """Each row's node, or -1: by an index for each row, or by the number of rows of each node in turn."""
    numbers = np.nan_to_num(ragged.values.astype(float), nan=-1).clip(-1, n_rows + n_nodes).astype(np.int64)
    if ragged.says("instance_dimension"):
        if len(numbers) == n_rows and numbers.max() < n_nodes:
            return numbers
    elif (total := numbers.clip(0).sum()) <= n_rows:
        return np.repeat([*range(n_nodes), -1], [*numbers.clip(0), n_rows - total])
    raise ValueError(f"{ragged.name} does not fit the rows")


def _measured(name: str, variables: list[Variable], rows: Sizes, context: Context) -> list[Variable]:
    """Those with a value for each time and node, but for coordinates and quality flags."""
    long = {name for name, size in rows.items() if size > 1}
    aside = {
        it for v in variables for it in f"{v.says('ancillary_variables')} {v.says('coordinates')}".split()
    }
    varying = [v for v in variables if v.sizes and v.sizes.keys() >= long and v.name not in v.sizes]
    measured = [v for v in varying if v.title not in aside and not SINCE.match(v.says("units"))]
    if not measured:
        raise DataError(
            f"{name} has no variable along {listing(rows)}, only {listing(v.name for v in variables)}. "
            "Give one with a value for each time and station."
        )
    if unused := [
        v.name for v in variables if v not in measured and v.sizes.keys() & rows and v.name not in v.sizes
    ]:
        context.note(f"{name}: left out {listing(unused, 12)}, as no readings for each time and node.")
    return measured


def _columns(variable: Variable, rows: Sizes, variables: list[Variable], alone: bool) -> Iterable[Column]:
    """A further dimension, such as a depth, gives a column for each of its steps."""
    cells, unit = variable.over(rows), variable.says("units")
    unit = "" if unit == "1" else unit
    meanings, flags = (
        variable.says("flag_meanings").split(),
        np.ravel(variable.attributes.get("flag_values", [])),
    )
    if meanings and len(meanings) == len(flags) and flags.dtype.kind in "iuf":
        positions = pd.Index(flags.astype(float)).get_indexer(cells.ravel().astype(float))
        cells = np.array([*meanings, None], object)[positions].reshape(cells.shape)
    labels = {v.name: v for v in variables if list(v.sizes) == [v.name]}
    steps = [
        _cells(labels[name].values).to_pylist() if name in labels else range(1, size + 1)
        for name, size in variable.sizes.items()
        if name not in rows and (size > 1 or names.mentions(name, names.VARIABLE))
    ]
    for k, step in enumerate(pd.MultiIndex.from_product(steps) if steps else [()]):
        is_name = alone and [type(part) for part in step] == [str]
        title = "_".join(map(cell_text, step if is_name else (variable.title, *step)))
        yield Column(title, pa.chunked_array([_cells(cells.reshape(len(cells), -1)[:, k])]), unit)


def _cells(values: np.ndarray) -> pa.Array:
    if values.dtype.kind in "biufM":
        return pa.array(values, from_pandas=True)
    if values.dtype.kind == "m":
        return pa.array(values / np.timedelta64(1, "s"), from_pandas=True)
    codes, distinct = pd.factorize(values)
    texts = [x.split(b"\0")[0].decode(errors="replace") if isinstance(x, bytes) else str(x) for x in distinct]
    return pa.array([*(text.strip() or None for text in texts), None], pa.string()).take(
        codes % (len(texts) + 1)
    )


def _node_table(
    name: str, ids: list[str], used: np.ndarray, axes: list[Variable], others: list[Variable], places: Sizes
) -> Table:
    used = used[~pd.Index(ids)[used].duplicated()]
    is_planar = bool(axes and _best(axes[:1], names.X)) and "_east" not in axes[0].says("units")
    titled = [*zip(("x", "y") if is_planar else ("longitude", "latitude"), axes, strict=False)]
    titled += [(v.title, v) for v in others if v.title != "node"]
    columns = [Column("node", pa.chunked_array([pa.array(ids).take(used)]))]
    columns += [Column(title, pa.chunked_array([_cells(_per_node(v, places)[used])])) for title, v in titled]
    return Table(f"{name}/stations", columns, used + 1, known_role="nodes")
