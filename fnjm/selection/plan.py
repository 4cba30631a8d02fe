"""Which settings a search tries, and whether its best one lies on the edge of what was tried."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

Score = dict[str, Any]
Point = tuple[Any, ...]


class Space(NamedTuple):
    """The values to choose among, each list ascending. A point has one of each, in this order."""

    n_regimes: Sequence[int]
    phi: Sequence[float]
    lambda_t: Sequence[float]
    lambda_s: Sequence[float]


class Edge(NamedTuple):
    setting: str
    highest: bool
    """Otherwise the best value is the lowest tried."""
    open: bool
    """Whether the model allows values beyond it."""


_TENTHS = tuple(step / 10 for step in range(11))
PAPER_SPACE = Space((2, 3, 4), tuple((100 + 5 * step) / 100 for step in range(11)), _TENTHS, _TENTHS)

_LOWEST = {"n_regimes": 2, "phi": 1, "lambda_t": 0, "lambda_s": 0}
_ROUNDS = 2


def point_of(score: Mapping[str, Any]) -> Point:
    return tuple(score[name] for name in Space._fields)


def line(point: Point, setting: str, values: Iterable[float]) -> list[Point]:
    """The points that differ from `point` in one setting alone."""
    axis = Space._fields.index(setting)
    return [(*point[:axis], value, *point[axis + 1 :]) for value in values]


def full_grid(space: Space) -> list[Point]:
    """Every point, in a fixed random order: any part is then a fair sample, of the scores and of the cost."""
    points = list(product(*space))
    random.Random(0).shuffle(points)
    return points


def _coarse_grid(space: Space) -> list[Point]:
    def some(values: Sequence[float], *places: float) -> list[float]:
        return sorted({values[round(place * (len(values) - 1))] for place in places})

    lambdas = [some(values, 0.1, 0.5, 0.9) for values in (space.lambda_t, space.lambda_s)]
    return full_grid(Space(space.n_regimes, some(space.phi, 0.2, 0.8), *lambdas))


def quick_budget(space: Space) -> int:
    """The most points that `quick_search` can try."""
    lines = sum(len(values) - 1 for values in space)
    return min(len(_coarse_grid(space)) + _ROUNDS * lines, math.prod(map(len, space)))


def quick_search(
    space: Space, score: Callable[[list[Point]], list[Score]], best_of: Callable[[list[Score]], Score | None]
) -> list[Score]:
    """Score a coarse grid, then vary one setting at a time around the best so far, in two rounds.

    `score` is given each point at most once. The path depends on the scores alone, so with memoised scores a
    repeated search retraces it at no cost.
    """
    scores: dict[Point, Score] = {}

    def visit(points: list[Point]) -> None:
        if new := [point for point in points if point not in scores]:
            scores.update(zip(new, score(new), strict=True))

    visit(_coarse_grid(space))
    for setting in _ROUNDS * ("lambda_t", "lambda_s", "phi", "n_regimes"):
        best = best_of(list(scores.values()))
        # Smoothing and fuzziness are what makes fits collapse, so if all did, go on from the least of both.
        centre = point_of(best) if best else tuple(values[0] for values in space)
        visit(line(centre, setting, getattr(space, setting)))
    return list(scores.values())


def edges(best: Mapping[str, Any], space: Space) -> list[Edge]:
    """The settings in which `best` has the lowest or the highest of several values tried."""
    found = []
    for setting, values in space._asdict().items():
        if len(values) > 1 and best[setting] in (values[0], values[-1]):
            highest = best[setting] == values[-1]
            found.append(Edge(setting, highest, highest or values[0] > _LOWEST[setting]))
    return found
