"""Positions as people and programs spell them: degrees and minutes, and both coordinates in one cell."""

from __future__ import annotations

import re

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-+−])?(?P<d>{_NUMBER}) ?(?:°|º|˚|deg|d|(?=[-: ]\d)[-: ])?"
    rf"(?: ?(?<![\d.,])(?P<m>{_NUMBER}) ?(?:['′’´`]|min|m|(?=[-: ]\d)[-: ])?"
    rf"""(?: ?(?<![\d.,])(?P<s>{_NUMBER}) ?(?:["″”]|['′’´]{{2}}|sec|(?<=\d)s)?)?)?"""
    r" ?(?P<after>[NSEWnsew])?(?:orth|outh|ast|est)?"
)
_DECIMAL = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_POINT = re.compile(rf"({_DECIMAL})(?: ?[,;] ?| )({_DECIMAL})(?:(?:, ?| ){_DECIMAL})?")
_WKT = re.compile(r"(SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON)( Z)? ?\(", re.IGNORECASE)


def to_degrees(text: str, packed: bool = False) -> tuple[float, str] | None:
    """The angle in 47°10'36"N, N 47 10.6 or -2:15:18, and 'lat', 'lon' or '' for what its letter says.

    With `packed`, 471036N counts too.
    """
    if len(text) > 40:
        return None
    if packed:
        text = re.sub(r"^(\d{2,3})(\d\d)(\d\d)?(\.\d+)? ?([NSEW])$", r"\1 \2 \3\4\5", text).replace(" .", ".")
    found = _ANGLE.fullmatch(re.sub(r"^(\d+)\.(\d\d)\.(\d\d)", r"\1 \2 \3", text))
    if not found or (found["before"] and found["after"]):
        return None
    whole, minutes, seconds = (float((found[part] or "0").replace(",", ".")) for part in "dms")
    if whole > 360 or minutes >= 60 or seconds > 60 or (minutes and whole % 1):
        return None
    letter = (found["before"] or found["after"] or " ").upper()
    sign = -1 if letter in "SW" or found["sign"] in ("-", "−") else 1
    axis = "lat" if letter in "NS" else "lon" if letter in "EW" else ""
    return sign * (whole + minutes / 60 + seconds / 3600), axis


def to_pair(text: str) -> tuple[float, float, str] | None:
    """Two coordinates in their order, and 'lon' or 'lat' if the spelling says which comes first.

    A line or a polygon gives the mean of its points.
    """
    if _WKT.match(text) or text.startswith("[["):
        points = [
            (float(x), float(y))
            for x, y in _POINT.findall(re.sub(r", ?(?=[-+\d]\S* )", "|", text) if text[0] != "[" else text)
        ]
        points = list(dict.fromkeys(points))
        if not points:
            return None
        x, y = (sum(axis) / len(points) for axis in zip(*points, strict=True))
        return x, y, "lon"
    bare = text.strip("()[]{} ")
    if (found := _POINT.fullmatch(bare)) and (bare != text or "." in found[1]):
        return float(found[1]), float(found[2]), ""
    halves = re.fullmatch(r"([^NSEW]+[NSEW])[,;/ ]*(.+)|([NSEW].+?)[,;/ ]*([NSEW].+)", bare[:80])
    first, second = (to_degrees(half) for half in filter(None, halves.groups())) if halves else (None, None)
    if first and second and {first[1], second[1]} == {"lat", "lon"}:
        return first[0], second[0], first[1]
    return None


def is_position(text: str) -> bool:
    """Whether a cell that is no plain number is surely an angle or a pair of coordinates."""
    if "°" in text:
        return bool(to_degrees(text) or to_pair(text))
    return (text.startswith(("[", "(")) or bool(_WKT.match(text))) and to_pair(text[:200]) is not None
