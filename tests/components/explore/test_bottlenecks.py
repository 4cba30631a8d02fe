import dataclasses

import numpy as np

from components.explore.details import Shown, bottlenecks
from components.report.markup import markup
from tests.fnjm.traffic.queueing import free, hours, nearest, road


def card(data, shares=(0.95, 0.35), **options):
    return markup(bottlenecks.cards(Shown(data, nearest(data, shares), ["A", "B"], 1, {}, **options)), [])


def jammed(**changes):
    speeds = free(days=2)
    speeds[hours(31, 32.5), 3:6] = speeds[hours(8, 8.5), 11] = 20
    return road(speeds, **changes)


def test_a_row_says_where_when_and_how_much_was_measured():
    data = jammed(node_names=[f"<b>{m}" for m in range(12)], observed=np.r_[np.zeros(5), np.ones(7)])
    page = card(data)
    for text in ("&lt;b&gt;5", "1 N, mile 2.5", ">360<", "1 of 2", "07:00–08:30", "1 h 30 min", "1.5 mi"):
        assert text in page
    assert "only 33%" in page
    assert "mile 5.5, or beyond" in page
    for attribute in ('members="3 4 5"', 'from="288"', 'to="575"'):
        assert f"data-{attribute}" in page
    assert "<button" not in card(data, on_page=False)


def test_it_says_what_it_cannot_know():
    bare = card(dataclasses.replace(jammed(), roads=None))
    assert "The direction of travel is unknown" in bare
    assert "Delay (station-hours)" in bare
    assert "Measured" not in bare
    assert "No regime of this fit is congested" in card(jammed(), shares=(1, 0.9))
    assert "never queued" in card(road(free()))
    assert card(jammed(units={"speed": "knots"})) == ""
