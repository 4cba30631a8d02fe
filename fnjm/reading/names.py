"""Names as people mean them: the usual words for columns, and ids that differ only in spelling."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

import numpy as np

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00\u200b\ufeff]")
_UNDECOMPOSED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "’": "'", "–": "-"})


def tidy(text: str) -> str:
    """The text without stray spaces and invisible characters."""
    if text.isascii() and text.isprintable() and " " not in text:
        return text
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def id_key(text: str) -> str:
    """The same for ids that differ in case, accents, or the spelling of a whole number."""
    text = text.casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.translate(_UNDECOMPOSED))
        text = "".join(c for c in letters if not "\u0300" <= c <= "\u036f")
    # A spreadsheet may have formatted the id as a number.
    if re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+", text):
        text = re.sub("[, ]", "", text)
    elif re.fullmatch(r"\d\.\d+e\+?[01]?\d", text):
        text = f"{Decimal(text):f}"
    whole = re.fullmatch(r"\+?0*(\d+?)(?:[.,]0+)?", text)
    return whole[1] if whole else text


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """The words of a column or file name: `AvgSpeed_2 (mph)` has avg, speed, 2 and mph."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])", " ", name)
    return tuple(re.findall(r"[^\W_]+", id_key(spaced)))


def word(name: str) -> str:
    """A column name without case, punctuation or a unit in brackets."""
    return "".join(words(re.sub(r"(?<=\S)\s*[(\[].*[)\]]$", "", name)))


def vocabulary(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Within each list the surer words come first.
TIME = vocabulary(
    "timestamp datetime time date ts t timestep timeindex step period epoch datum zeit zeitstempel fecha "
    "fechahora horodatage dataora ds dt utc 时间 日期 日時 дата время"
)
CALENDAR = {
    "year": vocabulary("year yr yyyy yy jahr jaar ano anno annee 年"),
    "quarter": vocabulary("quarter qtr"),
    "month": vocabulary("month mon mo monat mes mese mois 月"),
    "week": vocabulary("week wk isoweek"),
    "day": vocabulary("day dy dd tag dia giorno jour 日"),
    "hour": vocabulary("hour hr hh stunde uhrzeit hora ora heure timeofday 时"),
    "minute": vocabulary("minute"),
    "second": vocabulary("second"),
}
CALENDAR_WORDS = tuple(name for names in CALENDAR.values() for name in names)
PLACES = vocabulary(
    "node station sensor detector site vds location loc place segment link zone cell device meter gauge well "
    "county country city region district area unit entity estacion stazione capteur knoten 站点 state"
)
REGIONS = vocabulary(
    "county country city region district state province admin municipality borough prefecture canton commune "
    "territory kreis landkreis bundesland gemeinde regione provincia comune departement municipio"
)
NODE = (*(place + end for place in PLACES for end in ("", "id", "code", "no", "name")), "id", "name", "code")
NODE_CODES = vocabulary(
    "stationsid stationnumber sitenum sitenumber stn numersta tmc tmccode fips geoid geo refarea"
)
"""Publishers' own words, which count where no rows of one time show which column is the node."""
SURE_NODE = tuple(name for name in NODE if name.startswith(PLACES[:5]))
INDEX = vocabulary("index idx unnamed0 level0 no nr row rowid rownumber record recordid uuid id")
VARIABLE = vocabulary("variable feature parameter measure metric pollutant indicator quantity element")
VALUE = vocabulary("value values val reading readings measurement data obsvalue datavalue samplemeasurement")
LONGITUDE = vocabulary("longitude lon lng long longitud longitudine laengengrad langengrad 经度")
LATITUDE = vocabulary("latitude lat latitud latitudine breitengrad 纬度")
X = vocabulary("x easting east xcoord coordx posx xpos utmx")
Y = vocabulary("y northing north ycoord coordy posy ypos utmy")
FROM = vocabulary("from source src origin start tail von u i")
TO = vocabulary("to target dst dest destination end head nach neighbour neighbor v j")
DISTANCE = vocabulary(
    "distance distances dist cost length len km m meters metres miles mi d dissimilarity traveltime time "
    "minutes duration distanz entfernung distancia distanza"
)
WEIGHT = vocabulary(
    "weight weights w wt similarity affinity strength proximity correlation adjacency adj gewicht peso poids"
)
MEASURES = vocabulary(
    "flow occupancy occ speed volume count density temp temperature humidity pressure rain precipitation "
    "wind pm no2 so2 o3 cases deaths load demand price level value feature"
)
TOTALS = vocabulary("total totals grandtotal sum summe gesamt totale average mean 合计")


def find(names: Sequence[str], known_words: Sequence[str]) -> list[int]:
    """The positions of the names that are in the vocabulary, the surest first."""
    rank = {known: place for place, known in enumerate(known_words)}
    found = [(rank[key], position) for position, key in enumerate(map(word, names)) if key in rank]
    return [position for _, position in sorted(found)]


def mentions(name: str, known_words: Iterable[str]) -> bool:
    return not {word(name), *words(name)}.isdisjoint(known_words)


def is_identifier(name: str) -> bool:
    is_code = not {"id", "fips", "geoid"}.isdisjoint(words(name))
    return is_code or word(name) in INDEX or not name.strip("# ")


def is_product(pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether the pairs are every combination, once, of several names with several others."""
    first, second = ({pair[side] for pair in pairs} for side in (0, 1))
    is_complete = len(set(pairs)) == len(pairs) == len(first) * len(second)
    return is_complete and len(first) > 1 and len(second) > 1 and "" not in first | second


class Matcher:
    """Finds ids among known ones: by their exact text, or else by a spelling that fits only one."""

    def __init__(self, known: Iterable[str], any_spelling: bool = False) -> None:
        self._exact = {text: position for position, text in enumerate(known)}
        self._by_key: dict[str, int] = {}
        for text, position in self._exact.items():
            for key in {id_key(text), self._loose(text)}:
                self._by_key[key] = -1 if key in self._by_key and not any_spelling else position

    def position(self, text: str) -> int:
        """Where the id is among the known ones, or -1."""
        if text in self._exact:
            return self._exact[text]
        return self._by_key.get(id_key(text), self._by_key.get(self._loose(text), -1))

    def positions(self, texts: Iterable[str]) -> np.ndarray:
        return np.array([self.position(text) for text in texts], np.int64)

    def share(self, texts: Sequence[str]) -> float:
        """The share of the texts that are known."""
        return float((self.positions(texts) >= 0).mean()) if len(texts) else 0.0

    @staticmethod
    def _loose(text: str) -> str:
        return re.sub(r"(?<=\w)[\s_-]+(?=\w)", " ", id_key(text))
