from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fnjm.selection import best_score
from fnjm.selection.plan import (
    PAPER_SPACE,
    Edge,
    Space,
    edges,
    full_grid,
    point_of,
    quick_budget,
    quick_search,
)


def search(score, collapses=lambda point: False, space=PAPER_SPACE):
    asked = []

    def cells(points):
        asked.extend(points)
        return [Space(*p)._asdict() | {"silhouette": score(p), "collapsed": collapses(p)} for p in points]

    best_of = partial(best_score, by="silhouette")
    best = best_of(quick_search(space, cells, best_of))
    assert len(set(asked)) == len(asked) <= quick_budget(space)
    return best and point_of(best)


def test_the_full_grid_is_the_papers():
    points = full_grid(PAPER_SPACE)
    assert len(set(points)) == 3993
    assert (2, 1.15, 1.0, 0.9) in points
    assert quick_budget(PAPER_SPACE) < len(points) / 30


@given(st.tuples(*map(st.sampled_from, PAPER_SPACE)))
def test_the_quick_search_climbs_a_single_hill(top):
    assert search(lambda point: -np.square(np.subtract(point, top)).sum()) == top


def test_collapsed_fits_are_passed_over():
    assert search(sum, collapses=lambda point: point[2] > 0.6) == (4, 1.5, 0.6, 1.0)
    assert search(sum, collapses=lambda point: point[2] + point[3] > 0) == (4, 1.5, 0, 0)
    assert search(sum, collapses=lambda point: True) is None


def test_a_space_of_one_point():
    assert search(sum, space=Space([3], [1.0], [0.5], [2.0])) == (3, 1.0, 0.5, 2.0)


@pytest.mark.parametrize(
    ("point", "expected"),
    [
        ((3, 1.2, 0.5, 3), []),
        ((3, 1.2, 1.0, 3), [Edge("lambda_t", highest=True, open=True)]),
        ((2, 1.2, 0.5, 3), [Edge("n_regimes", highest=False, open=False)]),
        ((3, 1.2, 0, 0.3), [Edge("lambda_t", False, False), Edge("lambda_s", False, True)]),
    ],
)
def test_edges(point, expected):
    space = Space([2, 3, 4], [1.2], [0, 0.5, 1.0], [0.3, 3, 30])
    assert edges(Space(*point)._asdict(), space) == expected
