"""The names under which things are stored."""

from __future__ import annotations

import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

import fnjm
from server.settings import ROOT


def key_of(*parts: Any) -> str:
    """A key for JSON-able parts. It is as hard to guess as the hardest of them."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def is_key(key: Any) -> bool:
    return isinstance(key, str) and re.fullmatch("[0-9a-f]{32}", key) is not None


@cache
def code_version() -> str:
    """Part of every result's key, so that an upgrade never serves the old code's results."""
    folders = [Path(fnjm.__file__).parent, ROOT / "components", ROOT / "callbacks", ROOT / "server"]
    files = sorted({file for folder in folders for file in folder.rglob("*.py")})
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
