"""Whether data is road traffic, and which of its features are the speed, the flow and the occupancy."""

from __future__ import annotations

import re

import numpy as np

from fnjm.dataset import Dataset
from fnjm.traffic.words import words

FREE_FLOW_QUANTILE = 0.85
"""Traffic engineers take this quantile of the speeds as the free-flow speed."""

_PREFIX = "(avg|ave|average|mean|median|total|traffic|vehicle|veh|car|link|lane)?"
_SPELLINGS = {
    "speed": re.compile(
        f"{_PREFIX}(speeds?|spd|velocity|vitesse|geschwindigkeit|velocidade?|velocit[aà]|snelheid|速度|车速)"
        "(mph|kph|kmh)?|mph|kph|kmh|kmph"
    ),
    "flow": re.compile(f"{_PREFIX}(flows?|volumes?|vol|counts?)|vehicles|vph|intensity|intensidad|流量"),
    "occupancy": re.compile(f"{_PREFIX}(occupancy|occ|occupy)|ocupacion|belegung"),
}
_OTHER_FIELDS = re.compile(
    "(wind|gust|vent|viento|vento|air|water|river|stream|tide|tidal|ocean|sea|wave|ice|glacier|drift|storm|"
    "sound|bed|hotel|download|upload|internet|broadband|net|disk|cpu|clock|fan|rotor|turbine|blade|shaft|"
    "motor|engine|pump|spindle|belt|conveyor|generator|ship|vessel|boat|aircraft|flight|gait|ball)s?"
)
_OTHER_MEASURES = {"depth", "discharge", "stage", "salinity", "turbidity", "torque", "latency", "vibration"}
_OTHER_UNITS = {"rpm", "hz", "knots", "knot", "kn", "kt", "kts", "mbps", "kbps", "gbps", "mbit", "cm", "mm"}
# Files give these beside the reading itself.
_NO_READING = {
    *("limit", "posted", "reference", "ref", "free", "freeflow", "ff", "historical", "historic", "typical"),
    *("std", "sd", "stddev", "deviation", "variance", "var", "diff", "change", "ratio", "index", "samples"),
}
_SECOND_CHOICE = {"min", "max", "lane", "truck", "trucks", "percentile", "pct"}
_FREE_FLOW_RANGE = (12, 160)  # from a town centre in mph to a motorway in km/h
_KMH_ABOVE = 85
_SAMPLE = 50_000


def speed_feature(data: Dataset) -> str | None:
    """The name of the feature that is the speed of road traffic, or None if the data has none.

    It is known by its name, such as `speed`, `AvgSpeed`, `los_speed` or `mph`. The speed of wind, water or
    machines is told apart by its name, its unit, the features beside it, or its values.
    """
    speed = _named(data, "speed")
    if speed is None or _OTHER_UNITS & {*words(speed), *words(data.units.get(speed, ""))}:
        return None
    if _named(data, "occupancy") or {"traffic", "vehicle", "car"} & set(words(speed)):
        return speed
    if _OTHER_MEASURES & {word for feature in data.features for word in words(feature)}:
        return None
    speeds = _sample(data, speed)
    if not len(speeds):
        return None
    median, free_flow, top = np.quantile(speeds, (0.5, FREE_FLOW_QUANTILE, 0.99))
    # Drivers keep near a limit, while the speeds of nature have a long upper tail.
    has_tail = free_flow > 1.3 * median and top > 1.4 * free_flow
    is_likely = _FREE_FLOW_RANGE[0] <= free_flow <= _FREE_FLOW_RANGE[1] and not has_tail
    return speed if is_likely and not {"wind", "winds"} & set(words(data.name)) else None


def roles(data: Dataset) -> dict[str, str]:
    """The features that are the 'speed', 'flow' and 'occupancy', of those there are. Empty unless traffic."""
    found = {
        "speed": speed_feature(data),
        "flow": _named(data, "flow"),
        "occupancy": _named(data, "occupancy"),
    }
    # Rivers have a flow too, and hotels an occupancy: with no speed it takes both.
    is_road = found["speed"] or (found["occupancy"] and "flow" in "".join(words(found["flow"] or "")))
    return {role: feature for role, feature in found.items() if feature and is_road}


def is_traffic(data: Dataset) -> bool:
    return bool(roles(data))


def speed_unit(data: Dataset, speed: str) -> str:
    """'mph', 'km/h' or 'm/s': as the feature's unit or name says, else by the markers or the speeds."""
    for text in (data.units.get(speed, ""), speed):
        spelled = " ".join(words(text))
        for unit, pattern in (
            ("mph", r"mph\b|\bmi(les?)?\b"),
            ("km/h", r"(kph|kmh|kmph)\b|\bkm\b|\bkilomet"),
            ("m/s", r"\b(m s|mps|ms)\b"),
        ):
            if re.search(pattern, spelled):
                return unit
    if data.roads is not None and data.roads.unit == "km" and np.isfinite(data.roads.marker).any():
        return "km/h"
    speeds = _sample(data, speed)
    return "km/h" if len(speeds) and np.quantile(speeds, FREE_FLOW_QUANTILE) > _KMH_ABOVE else "mph"


def _named(data: Dataset, role: str) -> str | None:
    found = []
    for feature in data.features:
        parts = words(re.sub("(?i)km/h", "kmh", feature))
        is_other = any(map(_OTHER_FIELDS.fullmatch, parts)) or _NO_READING & set(parts)
        if any(map(_SPELLINGS[role].fullmatch, parts)) and not is_other and feature not in data.categories:
            found.append(feature)
    return min(found, key=lambda feature: bool(_SECOND_CHOICE & set(words(feature))), default=None)


def _sample(data: Dataset, feature: str) -> np.ndarray:
    """Readings above 0, which often stands for none, spread over all times and nodes."""
    plane = data.values[:, :, data.features.index(feature)]
    if plane.size > _SAMPLE:
        plane = plane[
            np.unravel_index(np.random.default_rng(0).integers(plane.size, size=_SAMPLE), plane.shape)
        ]
    return plane[plane > 0]
