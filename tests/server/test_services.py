import dataclasses
import shutil

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fnjm
from fnjm import FNJM
from fnjm.examples import EXAMPLES, simulated_week
from fnjm.selection import Scorer
from server import Expired, OverLimit
from server.fitting.scores import Scores
from tests.server.probe import ask
from tests.server.visitors import wait_until

DATA = simulated_week(n_nodes=40, n_times=48)
POINTS = [(2, 1.15, t / 2, s / 2) for t in range(3) for s in range(3)]


def count_calls(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(
        owner, name, lambda *args, **options: calls.append(args) or original(*args, **options)
    )
    return calls


def test_a_fit_is_the_librarys_and_is_computed_once_even_over_a_restart(serve, monkeypatch):
    services = serve().services
    key, expected = services.put_dataset(DATA), fnjm.FNJM(3, lambda_t=0.3).fit(DATA)
    calls = count_calls(monkeypatch, fnjm.FNJM, "_fit")
    first = services.fit(key, {"n_regimes": 3, "lambda_t": 0.3})
    again = serve().services.fit(
        key, {"n_regimes": 3.0, "lambda_t": 0.1 + 0.2, "lambda_s": None, "n_jobs": 999}
    )
    assert (len(calls), again.key) == (1, first.key)
    np.testing.assert_array_equal(again.model.memberships_, expected.memberships_)
    assert services.stored_fit(first.key).settings == first.settings
    assert services.fit(key, {"n_regimes": 3, "lambda_t": 0.4}).key != first.key


def test_a_key_follows_the_content_and_differs_between_servers(serve, tmp_path):
    services = serve().services
    key = services.put_dataset(DATA)
    assert services.put_dataset(simulated_week(n_nodes=40, n_times=48)) == key
    changes = [
        {"values": DATA.values + 1},
        {"times": DATA.times.tz_localize("UTC")},
        {"nodes": DATA.nodes[::-1]},
        {"graph": fnjm.Graph.empty(40)},
        {"coordinates": None},
    ]
    assert len({key, *(services.put_dataset(dataclasses.replace(DATA, **change)) for change in changes)}) == 6
    assert serve(cache_dir=tmp_path / "other").services.put_dataset(DATA) != key
    assert key not in str(services.examples())


def test_a_projects_result_answers_for_that_project_alone(serve):
    services = serve().services
    claimed = fnjm.FNJM(lambda_t=50).fit(DATA)
    project = services.put_dataset(DATA, saved=({"lambda_t": 0}, claimed), origin={"kind": "project"})
    assert services.fit(project, {"lambda_t": 0}).model.objective_ == claimed.objective_
    assert services.fit(services.put_dataset(DATA), {"lambda_t": 0}).model.objective_ < claimed.objective_
    assert services.origin(project) == {"kind": "project"}


@pytest.mark.parametrize("key", [None, 3, ["a"], "", "../secret", "f" * 32, "example-none"])
def test_an_unknown_key_has_expired(serve, key):
    services = serve().services
    for look_up in (services.dataset, services.stored_fit):
        with pytest.raises(Expired):
            look_up(key)


def overwrite(folder):
    for path in folder.rglob("*"):
        if path.is_file() and not path.name.endswith("-shm"):  # that one is shared memory, not stored data
            with path.open("r+b") as file:
                file.write(b"?" * path.stat().st_size)


@pytest.mark.parametrize("ruin", [shutil.rmtree, overwrite])
def test_ruining_the_cache_under_a_running_server_costs_only_the_uploads(serve, ruin):
    site = serve()
    tab, key = site.tab(), site.services.put_dataset(DATA)
    request = {"data": "example-gapminder", "settings": {}}
    before = ask(tab, "fit", request).finish().value
    ruin(site.services.settings.cache_dir)

    def fits_or_offers_a_retry():
        call = ask(tab, "fit", request).finish()
        assert call.notice["retry"] if call.notice else call.value == before
        return not call.notice

    wait_until(fits_or_offers_a_retry)
    upload = ask(tab, "fit", request | {"data": key}).finish()  # it may still be whole in memory
    assert "expired" in upload.notice["message"] if upload.notice else upload.value["objective"] > 0


def test_each_limit_refuses_before_any_work(serve, monkeypatch):
    services = serve(max_cells=DATA.values.size, max_regimes=3, max_starts=8, max_grid=9).services
    key = services.put_dataset(DATA)
    monkeypatch.setattr(fnjm.FNJM, "_fit", None)
    monkeypatch.setattr(Scorer, "score", None)
    refusals = {
        "5,760 values": lambda: services.put_dataset(simulated_week(n_nodes=41, n_times=48)),
        "count as 32": lambda: services.put_dataset(simulated_week(n_nodes=61, n_times=2)),
        "1,001 categories": lambda: services.put_dataset(
            dataclasses.replace(DATA, categories={"flow": ["x"] * 1001})
        ),
        "3 regimes": lambda: services.fit(key, {"n_regimes": 4}),
        "8 starts": lambda: services.fit(key, {"n_init": 10**12}),
        "has 10 settings": lambda: services.scores(key, {}, [*POINTS, (2, 1, 0, 0)]),
        "most 3 regimes": lambda: services.scores(key, {}, [(4, 1, 0, 0)]),
        "most 8 starts": lambda: services.scores(key, {"n_init": 9}, POINTS),
    }
    for message, request in refusals.items():
        with pytest.raises(OverLimit, match=message):
            request()


def test_whatever_settings_are_sent_they_are_usable_or_refused(serve):
    services = serve().services
    key = services.put_dataset(simulated_week(n_nodes=12, n_times=6))
    scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["auto", "fast", ""])
    values = scalars | st.lists(scalars) | st.dictionaries(st.sampled_from(["flow", "x"]), scalars)

    @settings(max_examples=150, suppress_health_check=list(HealthCheck))
    @given(st.dictionaries(st.sampled_from(sorted(services.check_settings({}))), values, max_size=2) | values)
    def check(sent):
        try:
            assert np.isfinite(services.fit(key, sent).model.memberships_).all()
        except fnjm.DataError as error:
            message = str(error)
        else:
            return
        assert message.endswith(".")

    check()


def test_scores_are_the_librarys_and_a_search_resumes(serve, monkeypatch):
    site = serve()
    services, key = site.services, site.services.put_dataset(DATA)
    expected = [Scorer(DATA, FNJM(n_init=2)).score(*point) for point in POINTS]
    calls, reports = count_calls(monkeypatch, Scorer, "score"), []
    services.scores(key, {"n_init": 2}, POINTS[:4])
    assert services.known_scores(key, {"n_init": 2, "lambda_t": 7}, POINTS) == expected[:4]
    assert services.known_scores(key, {"n_init": 3}, POINTS) == []
    assert services.scores(key, {"n_init": 2}, POINTS, report=reports.append) == expected
    assert (len(calls), reports[0]) == (len(POINTS), expected[:4])
    request = {"data": key, "settings": {"n_init": 1}, "points": POINTS * 2}
    assert (
        ask(site.tab(), "grid", request).finish().value
        == [Scorer(DATA, FNJM(n_init=1)).score(*p) for p in POINTS] * 2
    )


def test_a_grid_finishes_the_point_of_a_helper_that_died(serve, monkeypatch):
    site, taken = serve(), []
    monkeypatch.setattr(
        Scores, "_recruit", lambda self, run, *_: taken.append(self._notes.increase("next", run))
    )
    scores = (
        ask(site.tab(), "grid", {"data": site.services.put_dataset(DATA), "points": POINTS}).finish().value
    )
    assert taken == [0]
    assert scores == [Scorer(DATA, FNJM()).score(*point) for point in POINTS]


def test_example_folders_are_listed_and_a_changed_file_is_not_served_from_the_cache(serve, tmp_path):
    folder = tmp_path / "examples" / "my data"
    folder.mkdir(parents=True)
    (tmp_path / "examples" / "no values here").mkdir()
    totals = []
    for last in (5, 50):
        (folder / "values.csv").write_text(f"time,node,x\n1,a,1.5\n1,b,2\n2,a,3\n2,b,{last}\n")
        services = serve(examples=folder.parent).services
        assert [example["label"] for example in services.examples()][len(EXAMPLES) :] == ["my data"]
        key = services.examples()[-1]["key"]
        totals.append(services.memo("total", [key], services.dataset(key).values.sum))
    assert totals == [11.5, 56.5]
