import ast
import graphlib
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
FORBIDDEN = {
    "fnjm": {"app", "callbacks", "components", "server", "dash", "flask", "flask_caching", "plotly"},
    "components": {"app", "callbacks", "server", "flask"},
    "server": {"app", "callbacks", "components"},
    "callbacks": {"app"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_run_one_way(package):
    found = [(path.name, name) for path in (ROOT / package).rglob("*.py") for name in imports(path)]
    banned = FORBIDDEN[package] | {"tests", "benchmarks", "scripts"}
    assert found
    # Plotly's sample data is no figure code.
    assert [x for x in found if x[1].split(".")[0] in banned and not x[1].startswith("plotly.data")] == []


def test_no_module_of_the_library_imports_itself_in_a_circle():
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "fnjm").rglob("*.py")
    }
    needs = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.module in paths:
                named = (f"{node.module}.{alias.name}" for alias in node.names)
                needs[module] |= {name if name in paths else node.module for name in named}
    order = list(graphlib.TopologicalSorter(needs).static_order())
    assert order.index("fnjm.traffic.roads") < order.index("fnjm.dataset")


def sources():
    return [ROOT / "app.py", *(path for package in FORBIDDEN for path in (ROOT / package).rglob("*.py"))]


def test_the_dashboards_folders_are_imported_in_the_one_way_that_the_wheel_rewrites():
    plain = re.compile(r"^\s*import (callbacks|components|server)\b", re.MULTILINE)
    assert [path for path in sources() if plain.search(path.read_text(encoding="utf-8"))] == []


def test_whatever_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [
        it for name, listed in project["optional-dependencies"].items() if name != "dev" for it in listed
    ]
    declared = {canonicalize_name(Requirement(it).name) for it in project["dependencies"] + extras}
    imported = {name.split(".")[0] for path in sources() for name in imports(path)}
    imported -= {"networkx", "sklearn", "xarray"}  # only for a user who works with their objects
    providers = packages_distributions()
    assert {
        name
        for name in imported - sys.stdlib_module_names - set(FORBIDDEN)
        if declared.isdisjoint(map(canonicalize_name, providers.get(name, [name])))
    } == set()
