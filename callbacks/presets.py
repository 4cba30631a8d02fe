"""What the sliders start from: a suggestion, the paper's settings, or those that came with the dataset."""

from __future__ import annotations

from typing import Any

from fnjm.errors import DataError
from fnjm.models.settings import SMOOTHINGS
from fnjm.selection.suggestion import choices, make_suggestion
from fnjm.threads import Monitor
from server import Job, Services

PAPER, OWN = "paper", "own"
# Past this many nodes × times, eight starts would keep a user waiting for minutes for a first picture.
_MANY_CELLS = 2_000_000


def offered(services: Services, key: str) -> dict[str, str]:
    """The choices of Look for. The dataset opens on the first."""
    own = {OWN: "Its own settings"} if _own_settings(services, key) else {}
    suggested = services.memo("choices", [key], lambda: choices(services.dataset(key)))
    return own | suggested | {PAPER: "The paper's settings"}


def preset(services: Services, job: Job, key: str, look_for: Any, n_regimes: Any = None) -> dict[str, Any]:
    """`around` holds a suggestion's smoothings, by which the sliders and the grids are scaled."""
    data = services.dataset(key)
    starts = {"n_init": 1} if data.shape[0] * data.shape[1] > _MANY_CELLS else {}
    if not isinstance(look_for, str) or look_for not in offered(services, key):
        raise DataError(f"This data offers no {look_for!r} to look for. Choose under Look for.")
    if look_for in (PAPER, OWN):
        settings = starts | (_own_settings(services, key) if look_for == OWN else {})
        return {"look_for": look_for, "settings": services.check_settings(settings), "around": None}
    if n_regimes is not None:
        n_regimes = services.check_settings({"n_regimes": n_regimes})["n_regimes"]
    most = services.settings.max_regimes
    suggestion = services.memo(
        "suggestion",
        [key, look_for, n_regimes, most],
        lambda: make_suggestion(data, look_for, n_regimes, Monitor(cancel=job.cancelled), most),
    )
    settings = services.check_settings(suggestion.model.get_params() | starts)
    around = {name: settings[name] for name in SMOOTHINGS}
    words = {"reason": suggestion.reason, "found": suggestion.found}
    return {"look_for": look_for, "settings": settings, "around": around, **words}


def _own_settings(services: Services, key: str) -> dict[str, Any]:
    """A project's saved settings, or an example's."""
    example: dict[str, Any] = next((it["settings"] for it in services.examples() if it["key"] == key), {})
    return dict(services.origin(key).get("settings") or example)
