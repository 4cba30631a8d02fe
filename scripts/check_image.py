"""Build the Dockerfile and run it with no Docker engine: buildah, on a base made by debootstrap.

Run as root on Debian 12, from the project's root: python -m scripts.check_image FOLDER
FOLDER keeps the base and the wheels for the next run, and needs about 6 GB meanwhile.
"""

from __future__ import annotations

import json
import math
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

from scripts.check_page import check_page
from tests.server.processes import ROOT, free_port

PACKAGES = "python3,python3-venv,ca-certificates"
# Debian's Python is older than 3.11.3, and so redis needs async-timeout there.
WHEELS = [".[cluster,server]", "hatchling", "async-timeout"]


class Buildah:
    def __init__(self, folder: Path) -> None:
        os.environ["BUILDAH_ISOLATION"] = "chroot"
        storage = ["--root", str(folder / "storage"), "--runroot", str(folder / "run")]
        self.command = ["buildah", "--storage-driver", "vfs", *storage]

    def __call__(self, *arguments: Any) -> str:
        command = [*self.command, *map(str, arguments)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def build(buildah: Buildah, folder: Path) -> None:
    base, wheels = folder / "base", folder / "wheels"
    if not (base / "usr/bin/python3").exists():
        subprocess.run(
            ["debootstrap", "--variant=minbase", f"--include={PACKAGES}", "bookworm", base], check=True
        )
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", str(wheels)]
    subprocess.run([*download, "-c", "constraints.txt", *WHEELS], cwd=ROOT, check=True)
    empty = buildah("from", "scratch")
    buildah("add", empty, base, "/")
    buildah("commit", "--quiet", "--rm", empty, "fnjm-base")
    arguments = {"BASE": "localhost/fnjm-base", "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": "/wheels"}
    options = [f"--build-arg={name}={value}" for name, value in arguments.items()]
    buildah(
        "build",
        "--format=docker",
        "--pull-never",
        f"--volume={wheels}:/wheels:ro",
        *options,
        "-t",
        "fnjm",
        ROOT,
    )


def check_kernels(buildah: Buildah, container: str, entry: list[str]) -> None:
    """Each CPU level's kernels must load without compiling, and agree with the others'."""
    first = None
    for level in buildah("run", container, "--", "ls", "/opt/fnjm/image/compiled").split():
        command = [*entry, "python", "/opt/fnjm/image/exercise.py"]
        found = json.loads(buildah("run", f"--env=NUMBA_CPU_NAME={level}", container, "--", *command))
        print(f"{level}: {found['compiled']} compiled; 8 starts on one thread: {found['fit_seconds']:.3f} s")
        assert found["compiled"] == 0
        first = first or found["objectives"]
        for name, objective in found["objectives"].items():
            assert math.isclose(objective, first[name], rel_tol=1e-3), (level, name, objective, first[name])


def check_server(buildah: Buildah, container: str, config: dict[str, Any]) -> None:
    port = free_port()
    # This route has no network of its own, so the server is told to listen on the host's loopback only.
    variables = [f"PORT={port}", "FNJM_BASEMAP_URL=", "HOST=127.0.0.1"]
    run = [*buildah.command, "run", *(f"--env={variable}" for variable in variables), container, "--"]
    health = [*run, *config["Healthcheck"]["Test"][1:]]
    assert subprocess.run(health, capture_output=True).returncode != 0, "healthy with no server"
    with subprocess.Popen([*run, *config["Entrypoint"], *config["Cmd"]], start_new_session=True) as server:
        try:
            check_page(f"http://127.0.0.1:{port}/")
            subprocess.run(health, check=True)
        finally:
            os.killpg(server.pid, signal.SIGTERM)


def main(folder: Path) -> None:
    buildah = Buildah(folder)
    try:
        build(buildah, folder)
        config = json.loads(buildah("inspect", "--type=image", "fnjm"))["Docker"]["config"]
        container = buildah("from", "--pull-never", "fnjm")
        assert buildah("run", container, "--", "id", "-u") != "0"
        print(
            "Added to the base:", buildah("run", container, "--", "du", "-sm", "/opt/fnjm").split()[0], "MiB"
        )
        check_kernels(buildah, container, config["Entrypoint"])
        check_server(buildah, container, config)
        print("The image passed. buildah's error above is only the stopping of the server.")
    finally:
        buildah("rm", "--all")
        buildah("rmi", "--all", "--force")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
