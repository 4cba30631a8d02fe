import pytest

from components.report.markup import markup
from components.tune import search
from fnjm.selection.plan import PAPER_SPACE

INSIDE = {"n_regimes": 3, "phi": 1.2, "lambda_t": 0.5, "lambda_s": 0.5, "recovery": 0.4, "converged": True}


def verdict(*leaders):
    state = {"leaders": leaders, "settings": {"model": "paper"}, "finished": True, "collapsed": 0}
    return markup(search.verdict(state, PAPER_SPACE), [])


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"lambda_t": 1, "n_regimes": 2}, "edge of the grid, at λT 1. A value beyond"),
        ({"phi": 1}, "edge of the grid, at φ 1. The model allows nothing lower"),
        ({"recovery": 0}, "no more than chance"),
        ({"converged": False}, "did not converge"),
    ],
)
def test_a_doubtful_best_comes_with_a_caution(changes, said):
    assert said in verdict(INSIDE | changes)
    assert "note" not in verdict(INSIDE)


def test_nothing_is_recommended_if_every_fit_collapsed():
    assert "Every fit collapsed" in verdict()
    assert "button" not in verdict()


def test_time_left():
    times = [search.time_left(seconds) for seconds in (0, 12, 200, 9000)]
    assert times == ["about 5 s left", "about 15 s left", "about 3 min left", "about 2.5 h left"]
