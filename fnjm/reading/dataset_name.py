"""A name for a dataset: what its files of readings have in common, or their folder, or what they measure."""

from __future__ import annotations

import re
from itertools import takewhile

from fnjm.reading import names
from fnjm.reading.formats.sources import Source
from fnjm.reading.report import listing
from fnjm.reading.table import Part

_SAYS_NOTHING = names.vocabulary("values value data dataset readings table export download archive untitled")
_PERIOD = re.compile(r"([-_ .]+|^)(\d+|(day|week|month|part|chunk)[-_ ]?\d*)$", re.IGNORECASE)


def dataset_name(sources: list[Source], parts: list[Part], features: list[str]) -> str:
    held = [part.name for part in parts if part.report.role == "values"]
    outer = {name.rsplit("/", depth)[0] for name in held for depth in range(name.count("/") + 1)}
    sources = [source for source in sources if source.name in outer]
    folders = {source.content.resolve().parent.name for source in sources if source.is_path}
    folder = folders.pop() if len(folders) == 1 else ""
    if folder and all(source.folder for source in sources):
        return folder
    stem = _shared([Part(source.name).stem for source in sources])
    if _says_something(stem):
        return stem
    measured = [name for name in features if _says_something(name)]
    return folder or listing(measured, 3, quote=False) or "Your data"


def _says_something(name: str) -> bool:
    return re.sub(r"\d", "", names.word(name)) not in ("", "feature", *_SAYS_NOTHING)


def _shared(stems: list[str]) -> str:
    """The whole words that all begin with, or else end with, but for a part of a date."""
    if len(set(stems)) == 1:
        return stems[0]
    pieces = [re.findall(r"[^\W_]+|[\W_]+", stem) for stem in stems]
    start = "".join(_common(pieces))
    end = "".join(_common([words[::-1] for words in pieces])[::-1])
    shared = start.strip("-_ .") or end.strip("-_ .")
    while (shorter := _PERIOD.sub("", shared)) != shared:
        shared = shorter
    return shared


def _common(lists: list[list[str]]) -> list[str]:
    return [alike[0] for alike in takewhile(lambda words: len(set(words)) == 1, zip(*lists, strict=False))]
