"""The time over which a flow was counted. A wrong one would scale every delay, often by twelve."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from fnjm.dataset import Dataset
from fnjm.traffic.features import roles, speed_unit
from fnjm.traffic.roads import KM_PER

HOUR = 3600
KMH_IN = {"mph": KM_PER["mi"], "km/h": 1.0, "m/s": 3.6}
COUNTS = ("vehicles", "veh", "count")
"""Units of a flow that was counted over one time step."""

_SECONDS = {"s": 1, "m": 60, "h": HOUR, "d": 24 * HOUR}
_PERIOD = re.compile(
    r"(?:(?:/|\bper\b) *|(?=\d))(\d+)? *-?(s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|d|days?)\b"
)
_HOURLY = re.compile(r"\b(vph|vphpl|pcph|hourly|veh h|vehh)\b")
_DETECTED_KM = 0.0064  # of road over which a detector sees one vehicle
_MOST_AN_HOUR = 12_000  # six full lanes
_LANES = (0.6, 7)


def stated_period(data: Dataset, flow: str) -> float | None:
    """In seconds, if the flow's unit or name gives one, as `veh/h` or `volume_15min` do."""
    for text in (data.units.get(flow, ""), flow):
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).lower()
        if _HOURLY.search(spaced):
            return HOUR
        if found := _PERIOD.search(spaced):
            return int(found[1] or 1) * _SECONDS[found[2][0]] or None
    return None


def likely_period(data: Dataset, flow: str, step: float) -> float:
    """In seconds: the time step, unless a typical station would then carry what no road does.

    Flows per hour give too many vehicles. Means of shorter counts give too few for the occupancy.
    """
    if data.units.get(flow, "").lower() in COUNTS:
        return step
    named = roles(data)
    times = np.random.default_rng(0).permutation(len(data.times))[: max(200_000 // len(data.nodes), 100)]
    read = {role: data.values[times, :, data.features.index(feature)] for role, feature in named.items()}
    flows = read["flow"][:, (read["flow"] > 0).any(axis=0)]
    if not flows.size:
        return step
    busy, lanes = np.median(np.nanquantile(flows, 0.95, axis=0)), None
    if len(named) == 3 and (usable := np.all([it > 0 for it in read.values()], axis=0)).any():
        occupancy = read["occupancy"][usable]
        density = occupancy / (100 if np.quantile(occupancy, 0.9) > 1 else 1) / _DETECTED_KM
        kmh = read["speed"][usable] * KMH_IN[speed_unit(data, named["speed"])]
        lanes = np.median(read["flow"][usable] / (density * kmh))
    possible = [it for it in (step, HOUR, 300) if busy * HOUR / it <= _MOST_AN_HOUR and it <= max(step, HOUR)]
    agreeing = [it for it in possible if lanes and _LANES[0] <= lanes * HOUR / it <= _LANES[1]]
    return (agreeing or possible or [max(step, HOUR)])[0]


def after_means(data: Dataset, step: float) -> Dataset:
    """Means of counts are still counts per the old `step`, which the flow's unit has to say from now on."""
    flow = roles(data).get("flow")
    if flow is None or stated_period(data, flow):
        return data
    unit = f"{data.units.get(flow) or 'vehicles'}/{spell_period(likely_period(data, flow, step))}"
    return replace(data, units=data.units | {flow: unit})


def spell_period(seconds: float) -> str:
    size, unit = (HOUR, "h") if seconds % HOUR == 0 else (60, "min") if seconds % 60 == 0 else (1, "s")
    return "hour" if seconds == HOUR else f"{seconds / size:g} {unit}"
