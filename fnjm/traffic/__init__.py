"""All that knows about roads: which features are traffic, corridors and their direction, and bottlenecks.

The rest of the library imports this package's modules, so the public names are fetched on first use.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fnjm.traffic.features import speed_feature
    from fnjm.traffic.ranking import bottlenecks

__all__ = ["bottlenecks", "speed_feature"]
_MODULES = {"bottlenecks": "ranking", "speed_feature": "features"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
