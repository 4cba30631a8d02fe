"""The job that this thread works for, known to code that is not handed it."""

from __future__ import annotations

from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from server.jobs.handle import Job

current_job: ContextVar[Job | None] = ContextVar("current_job", default=None)
