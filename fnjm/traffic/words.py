"""The words in the name of a feature or a column."""

from __future__ import annotations

import re


def words(name: str) -> list[str]:
    """In lower case and without numbers: `AvgSpeed_2 (mph)` has avg, speed and mph."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W\d_]+", spaced.lower())


def key(name: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]", "", re.sub(r"(?<=\S)\s*[(\[].*[)\]]$", "", name)).lower()
