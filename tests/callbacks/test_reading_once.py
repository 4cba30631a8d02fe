from dataclasses import replace

import pytest

from callbacks import load
from components.load import layout
from fnjm.shapes import Shapes
from tests.browser.driving import dashboard, listening
from tests.server.visitors import Tab


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with dashboard(cache_dir=tmp_path_factory.mktemp("cache")) as app, listening(app.server) as url:
        yield Tab(f"{url}/"), app.server.extensions["fnjm"]


def ask(tab, **request):
    return (
        tab.start(f"{layout.ANSWER}.data", {f"{layout.REQUEST}.data": {"turn": 0, **request}}).finish().value
    )


def test_the_files_are_read_once_for_each_choice_and_the_data_can_be_named(site, monkeypatch):
    (tab, services), calls, inspect = site, [], load.inspect
    monkeypatch.setattr(load, "inspect", lambda *given, **more: calls.append(1) or inspect(*given, **more))
    ids = [tab.upload("rain.csv", b"time,a,b\n0,1,2\n1,3,5\n2,4,4\n").json()["id"]]
    assert ask(tab, ids=ids, options={})["preview"]["name"] == "rain"
    key = ask(tab, ids=ids, options={}, use=True, name=" Wet\nweek ")["key"]
    assert (len(calls), services.dataset(key).name, services.dataset(key).shape) == (1, "Wet week", (3, 2, 1))
    shorter = ask(tab, ids=ids, options={"first": "2"}, use=True)["key"]
    assert (len(calls), services.dataset(shorter).name, services.dataset(shorter).shape[0]) == (2, "rain", 2)

    renamed = ask(tab, rename=key, name="Dry")["renamed"]
    assert (services.dataset(renamed).name, services.origin(renamed)) == ("Dry", services.origin(key))
    example = services.examples()[0]["key"]
    assert ask(tab, rename=example, name="Mine")["renamed"] == example


def test_shapes_tell_datasets_apart(site):
    services = site[1]
    data = load.simulated_week(n_nodes=4, n_times=3)
    lines = ([{"type": "LineString", "coordinates": [[0, 0], [1, y]]}] * 4 for y in (1, 2, 1))
    first, second, third = (
        services.put_dataset(replace(data, shapes=Shapes.from_geometries(it))) for it in lines
    )
    assert first == third != second
