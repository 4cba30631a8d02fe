"""hatchling's hook: a wheel has the dashboard's folders inside the package, as fnjm._dashboard.

Their names are so general that, at the top of site-packages, they would shadow a user's own modules or be
shadowed by them. So the wheel's copies import one another by the longer name. An editable install needs none.
"""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

HOME = "fnjm._dashboard"
FOLDERS = ("assets", "callbacks", "components", "server")
# tests/test_imports.py allows no other way to import them.
_IMPORT = re.compile(rb"^([ \t]*from )(?=(?:callbacks|components|server)\b[\w.]* import )", re.MULTILINE)


class NestDashboard(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._copies = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        root, copies, home = Path(self.root), Path(self._copies.name), Path(*HOME.split("."))
        contents = {home / "__init__.py": b"", Path("app.py"): _read(root / "app.py")}
        for file in (file for name in FOLDERS for file in (root / name).rglob("*")):
            if file.is_file() and file.suffix != ".pyc":
                contents[home / file.relative_to(root)] = _read(file)
        for target, content in contents.items():
            (copies / target).parent.mkdir(parents=True, exist_ok=True)
            (copies / target).write_bytes(content)
            build_data["force_include"][str(copies / target)] = target.as_posix()

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._copies.cleanup()


def _read(file: Path) -> bytes:
    content = file.read_bytes()
    return _IMPORT.sub(rf"\1{HOME}.".encode(), content) if file.suffix == ".py" else content
