"""Names may be added, and so may optional arguments after the released ones. Nothing else may change."""

import inspect
import pkgutil

import pytest

import fnjm
from fnjm.examples import EXAMPLES, simulated_week
from tests.released.recorded import released

ESTIMATOR = ["", ".fit", ".predict_proba", ".get_params", ".set_params"]
CALLABLES = [
    *(f"fnjm:{model}{method}" for model in ("FNJM", "CalibratedFNJM") for method in ESTIMATOR),
    *(f"fnjm:Dataset{method}" for method in ("", ".from_array")),
    *(f"fnjm:Graph{method}" for method in ("", ".from_edges", ".from_matrix", ".empty")),
    *(f"fnjm:Graph.{method}" for method in ("adjacency", "degrees", "components")),
    *(f"fnjm:{name}" for name in ("load", "load_project", "save_project", "grid_search", "fuzzy_silhouette")),
    "fnjm.calibrated:grid_search",
    *(f"fnjm.examples:{name}" for name in ("simulated_week", "gapminder")),
    *(f"fnjm.export:write_{name}" for name in ("csv", "geojson", "memberships", "results")),
    *(f"fnjm.export:{name}" for name in ("memberships_table", "prototypes_table", "fit_summary")),
    *(f"fnjm.reading:{name}" for name in ("inspect", "Limits", "Options", "Reading.text")),
    *(f"fnjm.simulation:{name}" for name in ("simulate", "score")),
    "fnjm.cli:main",
    "app:main",
]
PACKAGES = ["", ".calibrated", ".examples", ".export", ".project", ".reading", ".simulation"]
NO_DEFAULT = repr(inspect.Parameter.empty)


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [[it.name, it.kind.name, repr(it.default)] for it in listed if not it.kind.name.startswith("VAR")]


@pytest.mark.parametrize("name", CALLABLES)
def test_a_released_call_means_the_same(name):
    function = pkgutil.resolve_name(name)
    now = parameters(function)
    then = released("names", name, now)
    in_order = [it for it in then if it[1] != "KEYWORD_ONLY"]
    assert now[: len(in_order)] == in_order
    defaults = {argument: default for argument, _, default in now}
    assert {it[0]: defaults.get(it[0]) for it in then} == {it[0]: it[2] for it in then}
    required = {argument for argument, default in defaults.items() if default == NO_DEFAULT}
    assert required <= {it[0] for it in then}


@pytest.mark.parametrize("package", [f"fnjm{name}" for name in PACKAGES])
def test_released_names_import(package):
    module = pkgutil.resolve_name(package)
    undocumented = {"Scorer", "best_cell", "warm_up"}
    then = released("names", package, sorted(set(module.__all__) - undocumented))
    assert [name for name in then if not hasattr(module, name)] == []
    if module is fnjm:
        assert set(then) <= set(fnjm.__all__)


def test_errors_and_warnings_are_caught_as_before():
    for name in ("DataError", "Cancelled", "FitWarning", "ReadWarning"):
        bases = [base.__name__ for base in getattr(fnjm, name).__mro__]
        assert set(released("names", f"bases of {name}", bases)) <= set(bases)


def test_results_keep_their_attributes(folder, tmp_path):
    data = simulated_week(n_nodes=12, n_times=24)
    model = fnjm.FNJM().fit(data)
    fnjm.save_project(tmp_path / "saved.fnjm", data, model)
    results = {
        "a dataset": data,
        "a graph": data.graph,
        "a fit": model,
        "a calibrated fit": fnjm.CalibratedFNJM().fit(data),
        "a project": fnjm.load_project(tmp_path / "saved.fnjm"),
        "a reading": fnjm.reading.inspect(folder),
        "a simulation": pkgutil.resolve_name("fnjm.simulation:simulate")("W-H", n_times=5, n_nodes=12),
        "an example": EXAMPLES["freeways"],
    }
    for name, result in results.items():
        then = released("names", name, [it for it in dir(result) if not it.startswith("_")])
        assert [it for it in then if not hasattr(result, it)] == [], name
