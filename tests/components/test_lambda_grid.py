import pytest

from components.lambda_grid import grid_figure

ACROSS, UP = [0.1, 1, 100], [0, 0.3]


def test_cells_land_on_unevenly_spaced_axes_and_others_stay_blank():
    cells = [
        {"lambda_t": 100, "lambda_s": 0.1 + 0.2, "rmse": 0.5},
        {"lambda_t": 1, "lambda_s": 0, "rmse": float("nan"), "collapsed": True},
        {"lambda_t": 7, "lambda_s": 0, "rmse": 0.9},
    ]
    scores, collapsed, best, _, _ = grid_figure(cells, ACROSS, UP, metric="rmse", best=cells[0])["data"]
    assert scores["z"] == [[None, None, None], [None, None, 0.5]]
    assert scores["text"][1][2] == "100.0 0.3"
    assert (collapsed["x"], collapsed["y"]) == ([1], [0])
    assert (best["x"], best["y"]) == ([2], [1])


@pytest.mark.parametrize(("lambda_t", "x"), [(0.55, [0.5]), (101, []), ("auto", [])])
def test_the_current_setting_lies_between_cells_or_is_not_marked(lambda_t, x):
    figure = grid_figure([], ACROSS, UP, current={"lambda_t": lambda_t, "lambda_s": 0})
    assert figure["data"][3]["x"] == pytest.approx(x)


def test_a_collapsed_fit_has_no_colour_and_the_best_is_final_only_in_a_full_grid():
    cells = [{"lambda_t": t, "lambda_s": 0, "silhouette": t, "collapsed": t == 100} for t in ACROSS]
    scores, _, best, _, _ = grid_figure(cells, ACROSS, [0], best=cells[1])["data"]
    assert (scores["z"], best["name"]) == ([[0.1, 1, None]], "best")
    assert grid_figure(cells[:2], ACROSS, [0], best=cells[1])["data"][2]["name"] == "best so far"
