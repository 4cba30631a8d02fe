"""Each private name of Dash, held to what the server needs of it."""

import re
import tomllib

import diskcache
from dash import Dash, DiskcacheManager, Input, Output, get_app, set_props
from dash.exceptions import PreventUpdate

from server import dash_private
from tests.server.processes import ROOT


def test_a_job_leaves_progress_props_and_a_prevented_update_where_the_server_looks(tmp_path):
    def job(report):
        report(7)
        set_props("a", {"title": "b"})
        raise PreventUpdate

    with diskcache.Cache(tmp_path) as cache:
        manager = DiskcacheManager(cache)
        manager.managers.remove(manager)
        manager.make_job_fn(job, True)("key", dash_private.progress_key("key"), [], {})
        assert manager.get_progress("key") == [7]
        assert cache[dash_private.props_key("key")] == {"a": {"title": "b"}}
        assert dash_private.PREVENTED in cache["key"]


def test_a_request_knows_its_own_app_and_its_callbacks_and_routes():
    app = Dash("first")
    app.layout = []
    app.callback(Output("a", "title"), Input("b", "title"))(str)
    app.server.add_url_rule("/who", view_func=lambda: get_app().config.name, endpoint="who")
    dash_private.bind_requests(app)
    Dash("second")
    assert app.server.test_client().get("/who").text == "first"
    assert dash_private.callbacks(app)["a.title"].keys() >= {"inputs", "state", "callback"}
    rules = [rule.rule for rule in app.server.url_map.iter_rules()]
    for route in (dash_private.CALLBACK_ROUTE, *dash_private.STATIC_ROUTES):
        assert any(rule.startswith(route) for rule in rules), route


def test_dash_and_numba_are_capped_at_their_tested_minor_versions():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for name in ("dash", "numba"):
        major, minor = re.search(
            rf"^{name}==(\d+)\.(\d+)", (ROOT / "constraints.txt").read_text(), re.M
        ).groups()
        assert any(re.fullmatch(rf"{name}\b.*,<{major}\.{int(minor) + 1}", it) for it in declared)
