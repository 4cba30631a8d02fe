from tests.browser.driving import serving
from tests.server.visitors import Tab


def test_a_huge_grid_from_the_browser_is_not_drawn(tmp_path):
    axis = list(range(2000))
    state = {"settings": {"model": "paper"}, "rows": [], "current": {}, "space": [[2], [1], axis, axis]}
    with serving(cache_dir=tmp_path) as url:
        call = Tab(f"{url}/").start(
            "tune-grid.figure", {"tune-scores.data": state, "tune-metric.value": "score"}
        )
    assert "Reload" in call.notice["message"]
