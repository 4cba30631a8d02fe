"""The reader's options in the page's words."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from fnjm.reading import Options
from fnjm.reading.options import respell

_YES_NO = {True: "Yes", False: "No"}

# Each section lists its options as (label, a hint for a text or the words for each choice).
_SECTIONS: dict[str, dict[str, tuple[str, str | dict[Any, str]]]] = {
    "Time": {
        "resample": ("Average over", "e.g. 1h, 1d"),
        "first": ("Keep the first", "e.g. 7d"),
    },
    "More on time": {
        "since": ("From", "e.g. 2024-01-31"),
        "until": ("Until", "e.g. 2024-02-06"),
        "start": ("Start", "if undated: 2024-01-31"),
        "step": ("Step", "if undated: 5min"),
        "date_order": ("Date order", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
        "timezone": ("Time zone", "e.g. Europe/Rome"),
        "fill_gaps": ("Add absent steps", _YES_NO),
    },
    "Graph": {
        "graph": (
            "Build from",
            {
                "edges": "Edges",
                "roads": "Roads",
                "shapes": "Shapes that touch",
                "coordinates": "Coordinates",
                "none": "Nothing",
            },
        ),
        "edge_values": ("Edge numbers", {"distance": "Distances", "weight": "Weights", "none": "Unused"}),
        "neighbours": ("Nearest neighbours", "all"),
        "threshold": ("Longest edge", "km for coordinates"),
        "kernel": ("Kernel", {"gaussian": "Gaussian", "exponential": "Exponential", "constant": "Constant"}),
        "bandwidth": ("Bandwidth", "the median distance"),
        "spanning_tree": ("Join by a spanning tree", _YES_NO),
        "normalise": ("Normalise by degree", _YES_NO),
        "geographic": ("Coordinates", {True: "Degrees", False: "Planar"}),
        "only_listed": ("Only listed nodes", _YES_NO),
    },
    "Roads": {
        "directed": ("Direction as listed", {True: "Yes", False: "Unknown"}),
        "reverse": ("Reverse the direction", _YES_NO),
        "reverse_roads": ("Reverse only", "e.g. 5 N, 22 W"),
        "road_unit": ("Unit of positions", {"mi": "Miles", "km": "Kilometres", "m": "Metres", "ft": "Feet"}),
        "ramps": ("Keep ramps", _YES_NO),
        "min_pct_observed": ("Least % observed", "e.g. 50"),
    },
    "Readings": {
        "features": ("Features", "e.g. flow, speed"),
        "categorical": ("Category", "features to read as categories"),
        "zeros_missing": ("Zeros are missing", _YES_NO),
        "missing": ("Also missing", "e.g. -999, error"),
        "duplicates": ("Duplicates", {"mean": "Mean", "first": "First", "last": "Last"}),
        "feature_names": ("Feature names", "for arrays and wide tables"),
        "where": ("Only rows where", "e.g. LaneType=ML; Freeway=5"),
        "layout": (
            "Layout",
            {
                "long": "Row per time and node",
                "wide": "Column per node",
                "transposed": "Column per time",
                "per_node": "File per node",
            },
        ),
    },
    "File format": {
        "header": ("Header row", _YES_NO),
        "separator": (
            "Separator",
            {",": "Comma", ";": "Semicolon", "tab": "Tab", "space": "Space", "|": "Bar"},
        ),
        "decimal": ("Decimal mark", {".": "Point", ",": "Comma"}),
        "encoding": ("Encoding", "e.g. cp1250"),
    },
}

FILE_ROLES = {"values": "Readings", "edges": "Edges", "nodes": "Places", "ignore": "Leave out"}

# For each role of a file: the reader's roles of a column, with the label and the option that sets each.
COLUMN_ROLES = {
    "values": {
        "time": ("Time", "time_column"),
        "node": ("Node", "node_column"),
        "continuous": ("Number", "continuous"),
        "categorical": ("Category", "categorical"),
        "feature names": ("Feature name", "feature_column"),
        "ignore": ("Leave out", "ignore"),
    },
    "edges": {
        "from": ("From", "from_column"),
        "to": ("To", "to_column"),
        "value": ("Distance or weight", "edge_column"),
    },
    "nodes": {
        "id": ("Node id", "id_column"),
        "name": ("Name", "name_column"),
        "x": ("Longitude or x", "x_column"),
        "y": ("Latitude or y", "y_column"),
        "road": ("Road", "road_column"),
        "direction": ("Direction", "direction_column"),
        "position": ("Position on the road", "position_column"),
        "length": ("Length", "length_column"),
    },
}

LABELS = {
    "roles": "File role",
    **{option: label for roles in COLUMN_ROLES.values() for label, option in roles.values()},
    **{option: label for section in _SECTIONS.values() for option, (label, _) in section.items()},
}


def in_labels(message: str) -> str:
    return respell(message, lambda option: f"“{LABELS[option]}”")


def sections(guesses: dict[str, Any]) -> list[dict[str, Any]]:
    """A control's first choice, or its empty text, leaves the option to the reader and shows its guess."""
    known = {option.name: option for option in fields(Options)}

    def control(name: str, label: str, how: str | dict[Any, str]) -> dict[str, Any]:
        guess, default = guesses.get(name), known[name].default
        described = {"option": name, "label": label, "kind": known[name].metadata["kind"]}
        described["about"] = known[name].metadata["about"]
        if isinstance(how, str):
            return described | {"hint": how if guess is None else f"{guess} (assumed)"}
        first = (
            how[default]
            if default is not None
            else f"{how[guess]} (guessed)"
            if guess in how
            else "Automatic"
        )
        return described | {
            "choices": [[None, first], *([k, text] for k, text in how.items() if k != default)]
        }

    return [
        {"title": title, "controls": [control(name, *entry) for name, entry in section.items()]}
        for title, section in _SECTIONS.items()
    ]
