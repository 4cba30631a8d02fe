import numpy as np
import pandas as pd
import pytest

from fnjm import FNJM, Cancelled, DataError, fuzzy_silhouette, grid_search
from fnjm.selection import best_score
from tests.fnjm.reference import random_data

DATA = random_data(0, 24, 12, missing=0.1)


def test_every_point_is_the_direct_fit():
    table = grid_search(DATA, [2, 3], [1, 1.5], [0, 0.5], 0.2, n_init=3, n_jobs=2)
    assert len(table) == 8
    for row in table.itertuples():
        model = FNJM(row.n_regimes, row.phi, row.lambda_t, row.lambda_s, n_init=3).fit(DATA)
        u = model.memberships_
        assert row.objective == model.objective_
        assert row.silhouette == np.median(fuzzy_silhouette(DATA, u))
        assert row.switch_rate == pytest.approx(np.mean(np.diff(model.labels_, axis=0) != 0))
        assert row.fuzziness == pytest.approx((1 - (u**2).sum(axis=2).mean()) / (1 - 1 / row.n_regimes))
    assert list(table.silhouette[table.best]) == [table.silhouette[~table.collapsed].max()]
    assert list(table.recovery[table.recommended]) == [table.recovery[~table.collapsed].max()]
    pd.testing.assert_frame_equal(
        table, grid_search(DATA, [2, 3], [1, 1.5], [0, 0.5], 0.2, n_init=3, n_jobs=1)
    )


def test_time_points_with_one_regime_score_zero_and_are_counted():
    values = np.array([[0, 0, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]], float)[:, :, None]
    (row,) = grid_search(values, lambda_t=0, lambda_s=0).itertuples()
    assert (row.silhouette, row.n_undefined) == (0, 2)


def test_a_collapsed_fit_is_never_the_best():
    good = {"collapsed": False, "silhouette": 0.2}
    collapsed = good | {"collapsed": True, "silhouette": 1.0}
    assert best_score([collapsed, good], "silhouette") is good
    assert best_score([collapsed], "silhouette") is None


def test_cancel_stops_the_search():
    seen = []
    with pytest.raises(Cancelled):
        grid_search(DATA, progress=seen.append, cancel=lambda: len(seen) > 2)
    assert seen[-1] < 0.1


@pytest.mark.parametrize("bad", [{"phi": [1.2, 0.5]}, {"lambda_t": []}, {"starts": 3}])
def test_a_bad_setting_is_refused_before_any_fit(bad):
    seen = []
    with pytest.raises(DataError, match=next(iter(bad))):
        grid_search(DATA, progress=seen.append, **bad)
    assert not seen
