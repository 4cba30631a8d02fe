"""How kernels are compiled."""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# For helpers of hot loops, where a call would cost more than the work.
inlined = njit(nogil=True, error_model="numpy", forceinline=True)


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk. It may call kernels of its own folder and of this.

    Never parallel=True: its thread pools hang after a fork, or abort when two threads call in.
    Kernels release the GIL instead, and run on ordinary threads.
    """
    compiled: Any
    try:
        compiled = njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # No folder can be written, so each process compiles for itself.
        compiled = njit(nogil=True, error_model="numpy")(function)
    # numba watches the kernel's own file alone, so after an upgrade it would run stale copies of the callees.
    # These are the only private names of numba in use, and the reason for the cap on its version.
    if index := getattr(getattr(compiled, "_cache", None), "_cache_file", None):
        index._source_stamp = _digest(Path(inspect.getfile(function)).parent), _digest(Path(__file__).parent)
    return compiled


@cache
def _digest(folder: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))).hexdigest()
