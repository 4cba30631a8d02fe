import ast
from pathlib import Path

import pytest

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
