"""What files call a road, a direction, a lane and a position, and what their cells mean."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from fnjm.traffic.words import words

KM_IN = {"mi": 1.609344, "km": 1.0, "m": 0.001, "ft": 0.0003048}
COMPASS = {"N": (0, 1), "E": (1, 0), "S": (0, -1), "W": (-1, 0)}
RAMP = "ramp"

_UNITS = {
    **dict.fromkeys(("mi", "mile", "miles"), "mi"),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), "km"),
    **dict.fromkeys(("m", "metres", "meters"), "m"),
    **dict.fromkeys(("ft", "feet"), "ft"),
}
_POST = "(abs|absolute|start|begin|beg|from)?"
# A role, the column's words run together, and the unit that they imply. Within a role the surer come first.
_PATTERNS = (
    ("road", "(fwy|freeway|road|highway|hwy|motorway|route|corridor|roadway)(name|id|number|no|num)?", ""),
    ("road", "(carretera|autoroute|autobahn|strada|strasse|straße|weg)", ""),
    ("direction", "(travel|road|fwy|freeway)?(dir|direction)(oftravel)?|carriageway|bound|travelway", ""),
    ("direction", "(fahrt)?richtung|sentido|sens|direzione|richting", ""),
    ("lane", "(lane|station|facility)?type", ""),
    ("marker", "abs(olute)?(pm|postmile)", "mi"),
    ("marker", f"{_POST}(postmile|milepost|milemarker|milepoint)", "mi"),
    ("marker", f"{_POST}(km|kilomet(re|er))(marker|post|point)", "km"),
    ("position", f"{_POST}(pm|mp|mm|mile)", "mi"),
    ("position", f"{_POST}(km|pk|kp|kilometre|kilometer)", "km"),
    ("position", "(road)?(position|pos|chainage|offset|marker)", ""),
    ("order", "roadorder", ""),
    ("order", "(segment|station)?(order|sequence|seq)", ""),
    ("length", "(segment|seg|station|link|section)?(length|len)", ""),
    ("length", "miles", "mi"),
    ("length", "kilomet(re|er)s", "km"),
    *(
        (f"{end} {axis}", f"({its})({names})|({names})({its})", "")
        for end, its in (("start", "start|begin|from"), ("end", "end|to"))
        for axis, names in (("x", "longitude|long|lon|lng"), ("y", "latitude|lat"))
    ),
)
_LANES = {
    RAMP: "or|fr|ff|cd|(on|off|entry|exit|entrance)?ramp|connector|sliproad|fwyfwy|colldist",
    "HOV": "hv|hov(lanes?)?|carpool",
    "express": "hot|(express|managed)(lanes?)?",
    "highway": "ch|conventionalhighway",
}
_SENSES = {
    1: r"\+|pos(itive)?|inc(r|reasing)?|asc(ending)?",
    -1: r"-|neg(ative)?|dec(r|reasing)?|desc(ending)?",
}


@dataclass(frozen=True)
class Meaning:
    role: str
    """A 'marker' is a position along a road by its name alone, a 'position' only beside a road's name."""
    rank: int
    unit: str
    is_standard: bool
    """PeMS's postmiles always rise to the north and east, and `road_order` with the traffic."""


@lru_cache(maxsize=4096)
def meaning(title: str) -> Meaning | None:
    """What a column of this name says about roads."""
    parts = words(title)
    readings = [(parts, "")] + [(parts[:-1], _UNITS[last]) for last in parts[-1:] if last in _UNITS]
    for rank, (role, pattern, implied) in enumerate(_PATTERNS):
        for named, unit in readings:
            # With a number in it the name is another: PM10, or a second road.
            if re.fullmatch(pattern, "".join(named)) and not re.search(r"\d", title):
                return Meaning(role, rank, unit or implied, pattern.startswith(("abs", "roadorder")))
    return None


def length_unit(text: str) -> str:
    """The unit that a name ends in, if it is one of `KM_IN`."""
    return _UNITS.get("".join(words(text)[-1:]), "")


def is_observed(title: str) -> bool:
    """Whether the column is the percentage of a reading that was measured and not imputed."""
    named = "".join(words(title.replace("%", " pct ")))
    return re.fullmatch("(pct|percent|percentage)observed|observed(pct|percent)", named) is not None


def lane_kind(text: str) -> str:
    """`RAMP`, the word for a road of its own beside the main one, or nothing for the main road."""
    named = "".join(words(text))
    return next((kind for kind, pattern in _LANES.items() if re.fullmatch(pattern, named)), "")


def heading(text: str) -> str:
    """N for 'NB', 'north' and 'NORTHBOUND', and so on. Any other direction keeps its text."""
    found = re.fullmatch(r"(north|south|east|west|[nsew])[ /_-]?(b|bd|bound)?", text.lower())
    return found[1][0].upper() if found else text


def split_heading(road: str) -> tuple[str, str]:
    """A name such as 'I-5 N' or 'Ring Rd eastbound' as the road and its direction. 'Main St W' has none."""
    pattern = (
        r"(.*\d)[ _-]*([NSEW]B?|north|south|east|west)|(.+?)[ _-]+([NSEW]B|(?:north|south|east|west)bound)"
    )
    found = re.fullmatch(pattern, road, re.IGNORECASE)
    return (found[1] or found[3], heading(found[2] or found[4])) if found else (road, "")


def stated_sense(direction: str) -> int:
    """1 if the direction says that traffic runs toward higher positions, -1 if toward lower, else 0."""
    return next((sense for sense, pattern in _SENSES.items() if re.fullmatch(pattern, direction.lower())), 0)
