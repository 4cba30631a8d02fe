"""GeoJSON: a row for each feature, with its properties and its geometry."""

from __future__ import annotations

import json
import re
from typing import Any

import pandas as pd

from fnjm.errors import DataError
from fnjm.reading.formats.decoding import to_utf8
from fnjm.reading.formats.geometry import geo_table
from fnjm.reading.report import Context
from fnjm.reading.table import Part

# What Python takes for each number, list and object of the text.
_BYTES = {b",": 32, b"[": 80, b"{": 200}


def is_geojson(name: str, raw: bytes) -> bool:
    if not re.match(rb'(\xef\xbb\xbf)?[\s\x1e]*\{\s*"', raw):
        return False
    return re.search(rb'"type"\s*:\s*"Feature(Collection)?"', raw) is not None


def read_geojson(name: str, raw: bytes, context: Context) -> list[Part]:
    context.unpack(name, sum(size * raw.count(sign) for sign, size in _BYTES.items()))
    text = to_utf8(name, raw.replace(b"\x1e", b""), context).strip()
    try:
        whole = json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        whole = {"features": [json.loads(line) for line in text.splitlines() if line.strip()]}
    features = [whole] if whole.get("type") == "Feature" else whole.get("features")
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise DataError(f"{name} is JSON with no list of features. Export it as a GeoJSON FeatureCollection.")
    rows = [dict(feature.get("properties") or {}) for feature in features]
    titles = {title for row in rows for title in row}
    context.unpack(name, 8 * len(rows) * len(titles))
    frame = pd.DataFrame(rows, dtype=object)
    if any("id" in feature for feature in features):
        frame["feature id" if "id" in titles else "id"] = pd.Series(
            [f.get("id") for f in features], dtype=object
        )
    geometries = (feature.get("geometry") for feature in features)
    return geo_table(name, frame, geometries, _system(whole.get("crs")), context)


def _system(crs: Any) -> int | str | None:
    """Files from before 2016 may name a projection. Only its code is taken: a link is never followed."""
    spelled = json.dumps(crs)
    if crs is None or "CRS84" in spelled:
        return None
    code = re.search(r'EPSG(?::[\d.]*:|:|/0/|".*"code": "?)(\d{4,6})\b', spelled, re.IGNORECASE)
    return int(code[1]) if code else "unknown"
