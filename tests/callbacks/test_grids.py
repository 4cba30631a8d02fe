from itertools import permutations, product

import pytest

from callbacks.grids import axis, coarse_to_fine, recommend
from fnjm import DataError

PAPER = {"model": "paper"}


def score(lambda_t, recovery, collapsed=False):
    settings = {"n_regimes": 2, "phi": 1.1, "lambda_t": lambda_t, "lambda_s": 0}
    return settings | {"recovery": recovery, "collapsed": collapsed}


def test_the_grid_runs_over_short_numbers_in_a_range_that_rises():
    assert axis(0, 1) == [tenths / 10 for tenths in range(11)]
    assert axis(2, 2) == [2]
    with pytest.raises(DataError, match="from 3 to 1"):
        axis(3, 1)


@pytest.mark.parametrize("shape", [(11, 11), (1, 11), (2, 3), (1, 1)])
def test_every_pair_is_scored_once(shape):
    across, up = map(range, shape)
    assert sorted(coarse_to_fine(across, up)) == list(product(across, up))


def test_the_first_pairs_span_the_grid():
    pairs = coarse_to_fine(range(11), range(11))
    assert set(pairs[:9]) == set(product((0, 5, 10), repeat=2))
    assert set(pairs[:49]) == set(product((0, 2, 4, 5, 6, 8, 10), repeat=2))


def test_the_best_of_equals_does_not_depend_on_the_order_of_the_fits():
    scores = [score(0, 0.1), score(0.2, 0.5), score(0.4, 0.5), score(0.6, 0.9, collapsed=True)]
    for order in permutations(scores):
        assert recommend(PAPER, list(order)) == (scores[1], "")


@pytest.mark.parametrize(
    ("scores", "why"),
    [([score(0, 0), score(1, 0)], "the same"), ([score(0, 0.4, collapsed=True)], "collapsed")],
)
def test_a_flat_or_collapsed_grid_has_no_best(scores, why):
    best, said = recommend(PAPER, scores)
    assert best is None
    assert why in said
