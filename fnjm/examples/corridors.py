"""A simulated week on both carriageways of four freeways, with queues whose heads and times are known."""

from __future__ import annotations

from collections import Counter

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

from fnjm.dataset import Dataset
from fnjm.examples.freeways import KM_PER_DEGREE, PLACES
from fnjm.examples.traffic import LANE_CAPACITY, MONDAY, WEEKDAY_DEMAND, WEEKDAYS, WEEKEND_DEMAND
from fnjm.graph import Graph, kernel_weights
from fnjm.traffic.roads import KM_PER, Roads

NAME = "South Bay freeways (simulated)"
TIMES = pd.date_range(MONDAY, periods=7 * 24 * 6, freq="10min")
HOURS = np.arange(len(TIMES)) / 6
SPACING = 0.6  # miles between stations, on average

# Name, the two directions, lanes, free-flow mph, and the places it passes in the first direction.
ROUTES = [
    ("US-101", "NS", 4, 69, "San Jose, North San Jose, Sunnyvale, Mountain View, Palo Alto, Menlo Park, "
     "Redwood City"),
    ("I-880", "NS", 4, 70, "North San Jose, Milpitas, Warm Springs, Fremont, Newark, Union City"),
    ("SR-237", "EW", 3, 65, "Sunnyvale, Alviso, Milpitas"),
    ("SR-84", "EW", 3, 60, "Menlo Park, Ravenswood, Dumbarton Bridge, Coyote Hills, Newark"),
]  # fmt: skip

# The carriageway, the place of the head, the days, the first and last hour, the miles, and the mph inside.
RECURRING = [
    ("US-101 N", "Mountain View", WEEKDAYS, 6.5, 10.4, 5.5, 31),
    ("US-101 S", "North San Jose", WEEKDAYS, 14.6, 19.4, 5.5, 28),
    ("US-101 S", "Palo Alto", WEEKDAYS, 15.6, 18.8, 3.0, 36),
    ("I-880 S", "Milpitas", WEEKDAYS, 6.2, 10.0, 4.5, 33),
    ("I-880 N", "Fremont", WEEKDAYS, 14.2, 19.2, 5.5, 32),
    ("I-880 N", "Fremont", (5,), 12.0, 15.5, 2.0, 36),
    ("SR-237 W", "Alviso", (0, 1, 2, 3), 7.0, 9.8, 2.4, 31),
    ("SR-84 W", "Ravenswood", WEEKDAYS, 6.8, 9.4, 2.8, 24),
    ("SR-84 E", "Coyote Hills", (1, 2, 3, 4), 15.8, 18.6, 2.2, 31),
]
INCIDENTS = [
    ("I-880 S", "Newark", (1,), 12.2, 14.1, 3.2, 14),
    ("US-101 N", "Menlo Park", (3,), 20.3, 22.0, 2.6, 16),
    ("SR-237 E", "Alviso", (2,), 10.4, 12.0, 2.4, 15),
    ("US-101 S", "Mountain View", (5,), 14.0, 16.4, 4.0, 17),
]
N_BRIEF = 30  # short slowdowns, anywhere by day


def simulated_corridors(*, seed: int = 0) -> Dataset:
    """A week of simulated flow, occupancy and speed, every 10 minutes, on freeways south of San Francisco.

    Queues grow upstream from eight bottlenecks and after four incidents. As on real roads, stations differ,
    queues are ragged, and detectors fail or give wild readings. `seed` changes the week, not the roads.
    """
    stations, roads = _stations()
    rng = np.random.default_rng([seed, 1])
    shape = len(TIMES), len(stations)

    def noise(scale: float, steps: float = 0, nodes: float = 0) -> np.ndarray:
        """Around 1, and alike over about so many steps and neighbours."""
        field = gaussian_filter(rng.standard_normal(shape), (steps, nodes))
        return np.exp(scale * field / field.std())

    weekday, weekend = (np.interp(HOURS % 24, range(0, 25, 2), it) for it in (WEEKDAY_DEMAND, WEEKEND_DEMAND))
    demand = np.where(HOURS < 5 * 24, weekday, weekend)[:, None] * stations["load"].to_numpy()
    demand *= noise(0.06, 6, 6)
    free = stations["free_speed"].to_numpy() * (1 - 0.15 * demand**2) * noise(0.02, 4, 2) * noise(0.012)
    depth, crawl = _queues(planted_queues(seed=seed), stations, roads, noise(0.15, 1.5, 4))
    crawl = np.minimum(crawl * stations["ease"].to_numpy() * noise(0.1, 3, 2) * noise(0.11), free)
    speed = free + depth * (crawl - free)
    # The slower a queue, the fewer get through.
    through = np.minimum(demand, 0.35 + 0.013 * crawl)
    lane_flow = LANE_CAPACITY * (demand + depth * (through - demand)) * noise(0.05)
    # Density in vehicles a mile, times the 21 feet of road over which a detector sees each.
    occupancy = 100 * lane_flow / speed * 21 / 5280 * noise(0.04)
    flow = lane_flow * stations["lanes"].to_numpy()
    values = np.stack([flow.round(), occupancy.round(1), speed.round(1)], axis=-1)
    _add_faults(values, rng)

    gaps = np.diff(roads.position[roads.links]).ravel()
    return Dataset(
        values=values,
        times=TIMES,
        nodes=stations["node"].tolist(),
        features=["flow", "occupancy", "speed"],
        graph=Graph.from_edges(len(stations), roads.links, kernel_weights(gaps)),
        coordinates=stations[["x", "y"]].to_numpy().round(5),
        geographic=True,
        node_names=stations["name"].tolist(),
        units={"flow": "veh/h", "occupancy": "%", "speed": "mph"},
        name=NAME,
        notes=["Simulated data: the roads follow real freeways roughly; stations and readings are made up."],
        roads=roads,
    )


def planted_queues(*, seed: int = 0) -> pd.DataFrame:
    """The truth behind `simulated_corridors`, a row for each queue.

    `kind` is "recurring", "incident" or "brief". `node` is the head, the last station in the queue, on the
    carriageway `road`. From `start` to `end` it grows to about `miles` and shrinks, moving at about `mph`.
    """
    stations, roads = _stations()
    rng = np.random.default_rng([seed, 0])
    rows: list[tuple[str, int, float, float, float, float]] = []
    for kind, plans in (("recurring", RECURRING), ("incident", INCIDENTS)):
        for road, place, days, first, last, miles, mph in plans:
            along = roads.along(roads.names.index(road))
            offsets = (stations[["x", "y"]].to_numpy()[along] - PLACES[place]) * KM_PER_DEGREE
            head = along[np.hypot(*offsets.T).argmin()]
            for day in days:
                strength = rng.uniform(0.6, 1.25) if kind == "recurring" else 1
                middle = 24 * day + (first + last) / 2 + rng.normal(0, 0.2)
                half = (last - first) / 2 * strength**0.5
                rows.append((kind, head, middle - half, middle + half, miles * strength, mph))
    for head in rng.integers(len(stations), size=N_BRIEF):
        start, hours = 24 * rng.integers(7) + rng.uniform(7, 19), rng.uniform(0.3, 0.9)
        rows.append(("brief", head, start, start + hours, rng.uniform(0.3, 1.2), rng.uniform(25, 45)))
    table = pd.DataFrame(rows, columns=["kind", "node", "start", "end", "miles", "mph"])
    table.insert(1, "road", np.array(roads.names)[roads.carriageway[table["node"]]])
    table["node"] = stations["node"].to_numpy()[table["node"]]
    for column in ("start", "end"):
        table[column] = (TIMES[0] + pd.to_timedelta(table[column], "h")).dt.round("min")
    return table


def _stations() -> tuple[pd.DataFrame, Roads]:
    """Unevenly spaced, and listed by carriageway in the direction of travel."""
    rng = np.random.default_rng(0)
    names: list[str] = []
    parts = []
    for route, directions, lanes, free_speed, listed in ROUTES:
        places = listed.split(", ")
        corners = np.array([PLACES[place] for place in places])
        miles = np.r_[0, np.hypot(*(np.diff(corners, axis=0) * KM_PER_DEGREE).T).cumsum()] / KM_PER["mi"]
        for direction, sign in zip(directions, (1, -1), strict=True):
            count = round(miles[-1] / SPACING)
            marker = ((np.arange(count) + rng.uniform(0.2, 0.8, count)) * miles[-1] / count).round(2)[::sign]
            part = {
                "carriageway": len(names),
                "place": np.array(places)[np.abs(marker[:, None] - miles).argmin(axis=1)],
                "marker": marker,
                "position": sign * marker,
                "length": np.abs(np.gradient(marker)),
                "x": np.interp(marker, miles, corners[:, 0]),
                "y": np.interp(marker, miles, corners[:, 1]),
                "lanes": lanes,
                "load": rng.uniform(0.8, 1, count),
                "free_speed": rng.normal(free_speed + 1, 2.5, count),
                "ease": rng.lognormal(0, 0.14, count),  # some stations read faster in the same queue
            }
            parts.append(pd.DataFrame(part))
            names.append(f"{route} {direction}")
    table = pd.concat(parts, ignore_index=True)
    table["node"] = [f"S{m + 1:03}" for m in table.index]
    seen: Counter[str] = Counter()
    for m, (carriageway, place) in enumerate(zip(table["carriageway"], table["place"], strict=True)):
        seen[name := f"{names[carriageway]} {place}"] += 1
        table.loc[m, "name"] = f"{name} {seen[name]}"
    upstream = np.flatnonzero(np.diff(table["carriageway"]) == 0)
    columns = (table[name].to_numpy() for name in ("carriageway", "position", "marker", "length"))
    carriageway, position, marker, length = columns
    links = np.column_stack([upstream, upstream + 1])
    return table, Roads(names, carriageway, position, marker, length, "mi", links)


def _queues(
    planted: pd.DataFrame, stations: pd.DataFrame, roads: Roads, ragged: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(T, M) each: how deep a station is in a queue, from 0 to 1, and the speed in that queue."""
    depth, crawl = np.zeros(ragged.shape), np.full(ragged.shape, 30.0)
    heads = pd.Index(stations["node"]).get_indexer(planted["node"])
    for head, queue in zip(heads, planted.itertuples(), strict=True):
        age = ((TIMES - queue.start) / (queue.end - queue.start)).to_numpy()
        during, along = np.flatnonzero(abs(age - 0.5) < 1), roads.along(roads.carriageway[head])
        block, behind = np.ix_(during, along), roads.position[head] - roads.position[along]
        age, reach = age[during, None], queue.miles * ragged[block]
        growth = np.sin(np.pi * age.clip(0, 1))
        # Drivers brake over the last mile before the tail.
        inside = (0.5 + reach * growth**0.7 - behind).clip(0, 1) * np.minimum(4 * growth, 1) * (behind >= 0)
        # Around a queue, traffic is dense and some 17 mph slower than usual.
        away = np.where(behind < 0, -behind / 1.5, (behind / (1.5 * reach + 1)) ** 4)
        dense = 17 / (65 - queue.mph) * ragged[block] * np.exp(-away - ((age - 0.5) / 0.75) ** 4)
        here = np.maximum(inside, dense.clip(0, 1))
        crawl[block] = np.where(here > depth[block], queue.mph, crawl[block])
        depth[block] = np.maximum(here, depth[block])
    return depth, crawl


def _add_faults(values: np.ndarray, rng: np.random.Generator) -> None:
    """Wild speeds, lost readings, outages of up to half a day, and one station that fails for good."""
    n_times, n_nodes, _ = values.shape
    wild = rng.random((n_times, n_nodes)) < 0.002
    values[wild, 2] = rng.uniform(5, 85, wild.sum()).round(1)
    values[rng.random((n_times, n_nodes)) < 0.01] = np.nan
    for node, start, steps in rng.integers([0, 0, 4], [n_nodes, n_times, 72], (25, 3)):
        values[start : start + steps, node] = np.nan
    values[2 * n_times // 3 :, rng.integers(n_nodes)] = np.nan
