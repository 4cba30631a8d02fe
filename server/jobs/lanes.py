"""The kinds of job. Each is counted and queued apart, so that a slider waits behind no other kind."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple


class Lane(NamedTuple):
    queue: str
    """On Celery. Workers are started with these names, so there can be no new ones."""
    threads: Callable[[int], int]
    """Without Celery, for a number of cores: enough that a short job need not wait for a long one's end."""
    pause: int
    """Between the browser's polls, in ms."""
    brief: bool
    """Held to FNJM_FIT_SECONDS, not FNJM_JOB_SECONDS."""


LANES = {
    "fit": Lane("fit", lambda cores: cores + 1, pause=1, brief=True),
    "cards": Lane("read", lambda cores: 2, pause=20, brief=True),
    "read": Lane("read", lambda cores: 2, pause=20, brief=False),
    "long": Lane("long", lambda cores: cores + 2, pause=100, brief=False),
}
