"""Install a built wheel, then the last commit by git+file://, in a clean environment, and try the page.

Run from the project's root: python -m scripts.check_install
With --lowest, install the lowest version that each declared range admits instead, and run the tests.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
import zipfile
from pathlib import Path

from scripts.check_page import check_page

ROOT = Path(__file__).resolve().parents[1]
# A user's own Dash app. Its modules have the names of the dashboard's, and some are imported before it.
NEIGHBOUR = """
import os, callbacks.mine
from app import server as wsgi
import components, server
assert callbacks.mine.MINE and components.MINE and server.MINE
assert wsgi.test_client().get("/assets/main.js").status_code == 200
os._exit(0)
"""


def check_wheel(wheel: Path) -> None:
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"app.py", "fnjm"}
    assert "fnjm/py.typed" in names


def check_neighbour(commands: Path, folder: Path, environment: dict[str, str]) -> None:
    (folder / "callbacks").mkdir(parents=True, exist_ok=True)  # with no __init__.py, so any package beats it
    for name in ("callbacks/mine.py", "components.py", "server.py"):
        (folder / name).write_text("MINE = True\n")
    subprocess.run([commands / "python", "-c", NEIGHBOUR], cwd=folder, env=environment, check=True)


def check_commands(commands: Path, folder: Path) -> None:
    """`folder` has files of the same names as the dashboard's own, which must not be taken for them."""
    (folder / "assets").mkdir(parents=True, exist_ok=True)
    for name in ("app.py", "callbacks.py", "components.py", "server.py"):
        (folder / name).write_text("raise SystemExit('imported a file from the current folder')\n")
    (folder / "assets" / "foreign.js").write_text("console.error('served a file from the current folder')\n")
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("FNJM", "PYTHON"))
    }
    environment |= {
        "FNJM_BASEMAP_URL": "",
        "FNJM_CACHE_DIR": tempfile.mkdtemp(dir=folder),
        "NUMBA_CACHE_DIR": str(folder / "kernels"),  # so that the second install need not compile again
    }
    subprocess.run(
        [commands / "fnjm", "--help"], cwd=folder, env=environment, check=True, capture_output=True
    )
    check_neighbour(commands, folder / "neighbour", environment)
    command = [commands / "fnjm-dashboard", "--port", "0"]
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())
            assert address, "the server did not start on loopback"
            check_page(address[0])
        finally:
            server.kill()


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = project["dependencies"] + [
        it for extra in project["optional-dependencies"].values() for it in extra
    ]
    floors = (re.match(r"([\w-]+)(?:\[.*\])?>=([\d.]+)", it) for it in declared)
    return sorted({f"{floor[1]}=={floor[2]}" for floor in floors if floor})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--lowest", nargs=argparse.REMAINDER, help="what follows goes to pytest")
    tests = parser.parse_args().lowest
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        venv.create(folder / "env", symlinks=os.name != "nt")
        commands = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        check_wheel(wheel := next(folder.glob("fnjm-*.whl")))
        pip += ["--python", str(folder / "env")]
        if tests is not None:
            subprocess.run([*pip, "install", "--no-compile", f"{wheel}[dev]", *lowest_versions()], check=True)
            subprocess.run([commands / "python", "-m", "pytest", *tests], cwd=ROOT, check=True)
            return
        for source in (wheel, f"git+{ROOT.as_uri()}"):
            print(f"Installing {source}", flush=True)
            subprocess.run(
                [*pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", source], check=True
            )
            check_commands(commands, folder / "elsewhere")
            subprocess.run([*pip, "uninstall", "--yes", "fnjm"], check=True)


if __name__ == "__main__":
    main()
