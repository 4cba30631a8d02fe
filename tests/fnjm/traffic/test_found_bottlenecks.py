"""From the data alone to the ranking, against what was planted and what the published algorithm finds."""

import numpy as np
import pandas as pd
import pytest

import fnjm
from benchmarks import real
from fnjm import cli
from fnjm.examples.corridors import planted_queues, simulated_corridors
from fnjm.traffic import bottlenecks
from fnjm.traffic.ranking import COLUMNS
from tests.fnjm.traffic.published import held, published_bottlenecks
from tests.fnjm.traffic.queueing import free, hours, road

DATA, PLANTED = simulated_corridors(), planted_queues().query("kind != 'brief'")


@pytest.fixture(scope="module")
def model():
    return fnjm.suggest(DATA).fit(DATA)


def test_the_planted_queues_are_the_worst_and_are_found_at_their_heads(model):
    table = bottlenecks(DATA, model).head(12).set_index("node")
    assert set(table.index) == set(PLANTED["node"])
    assert table["head_known"].all()
    for node, queues in PLANTED.groupby("node"):
        row, weekdays = table.loc[node], queues[queues["start"].dt.day_of_week < 5]
        assert (row["road"], row["days"]) == (queues["road"].iloc[0], len(queues))
        for moment in ("start", "end") if len(weekdays) else ():
            planted = (weekdays[moment] - weekdays[moment].dt.normalize()).median()
            assert abs(pd.Timedelta(f"{row[moment]}:00") - planted) <= pd.Timedelta("30min")


def test_an_incidents_delay_agrees_with_a_sum_by_hand(model):
    (incident,) = PLANTED.query("kind == 'incident' and road == 'I-880 S'").itertuples()
    head, lost = DATA.nodes.index(incident.node), 0
    for t in np.flatnonzero((DATA.times >= incident.start) & (DATA.times <= incident.end)):
        for m in range(head - 8, head + 1):
            flow, _, speed = DATA.values[t, m]
            if speed < 45:
                lost += flow / 6 * DATA.roads.length[m] * (1 / speed - 1 / 60)
    table = bottlenecks(DATA, model).set_index("node")
    assert table.loc[incident.node, "delay"] == pytest.approx(lost, rel=0.03)


@pytest.mark.parametrize("n_regimes", [3, 4])
def test_grades_give_nearly_the_same_ranking(model, n_regimes):
    graded = bottlenecks(DATA, fnjm.suggest(DATA, n_regimes=n_regimes).fit(DATA))
    assert held(DATA, PLANTED["node"].unique(), graded["node"][:14]) == 12
    assert graded["delay"].sum() == pytest.approx(bottlenecks(DATA, model)["delay"].sum(), rel=0.1)


def test_the_published_algorithm_finds_a_sustained_queue_and_no_brief_one():
    speeds = free()
    speeds[hours(7, 8), 3:6] = speeds[hours(12, 12.33), 8:10] = 20
    assert published_bottlenecks(road(speeds)).to_dict() == {"F": pytest.approx(240)}


@pytest.mark.parametrize("name", ["pems-d12", "pems-raw"])
def test_the_ten_worst_hold_the_published_algorithms_five_worst(real_data, name):
    data = real.load(real_data, name)
    wanted = published_bottlenecks(data).index[:5]
    for readings in (data, real.damaged(data)):
        found = bottlenecks(readings, fnjm.suggest(readings).fit(readings))["node"][:10]
        assert held(data, wanted, found) >= 4


def test_the_command_writes_them_and_leaves_no_stale_file(tmp_path, capsys):
    speeds = free(n_nodes=4)
    speeds[hours(7, 8), :3] = 20
    data, out = road(speeds, nodes=["A", "B", "=C", "D"]), tmp_path / "out"
    cells = pd.MultiIndex.from_product([data.times, data.nodes], names=["time", "node"])
    values = data.values.reshape(-1, 2) + np.random.default_rng(0).normal(0, 0.1, (len(cells), 2))
    pd.DataFrame(values, cells, data.features).to_csv(tmp_path / "values.csv")
    stations = {"node": data.nodes, "Fwy": 1, "Dir": "N", "Abs_PM": data.roads.marker, "Length": 0.5}
    pd.DataFrame(stations).to_csv(tmp_path / "nodes.csv", index=False)
    command = ["fit", str(tmp_path / "values.csv"), "--nodes", str(tmp_path / "nodes.csv"), "--out", str(out)]

    assert cli.main([*command, "--look-for", "congestion"]) == 0
    (row,) = pd.read_csv(out / "bottlenecks.csv").itertuples()
    assert (row.node, row.start, row.worst_day) == ("'=C", "07:00", "2025-03-03")
    assert row.delay == pytest.approx(240, rel=0.01)
    assert "bottlenecks.csv" in capsys.readouterr().out

    assert cli.main([*command, "--feature-weights", "speed=0"]) == 0
    assert (out / "bottlenecks.csv").read_text().split() == [",".join(COLUMNS)]
