"""What both background-callback managers share: admission, long polls, cancelling and failures.

Dash's own managers kill processes, wait for ever on a job that was lost, and show tracebacks. These methods
replace the ones that Dash calls on a request; the tests of jobs hold them to its protocol.
"""

from __future__ import annotations

import json
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dash import Output, no_update
from flask import g, request

from server import dash_private, visitor
from server.dash_private import BaseManager
from server.errors import Failure, Unavailable, explain, reaching_storage
from server.jobs.admission import INTERRUPTED, Admission
from server.jobs.worker import Worker

RESULT_SECONDS = 120
# A poll looks for news this often, and is held this long: longer in the queue, where there is none, so that
# the polls of a long queue leave the CPU to the jobs.
_LOOK_SECONDS, _HOLD_SECONDS, _QUEUED_SECONDS = 0.25, 1.0, 3.0
_REFUSED = "refused-"


@dataclass(frozen=True)
class JobSpec:
    name: str
    lane: str
    error: Output | None
    manager: JobManager


@dataclass
class _Poll:
    """The answer to one request for a job's result."""

    running: bool = False
    value: Any = field(default_factory=lambda: BaseManager.UNDEFINED)
    progress: Any = None
    props: dict[str, Any] = field(default_factory=dict)


class JobManager(BaseManager):
    """Comes before one of Dash's managers among a class's bases. A job's id is its result's key."""

    admission: Admission
    worker: Worker

    def _submit(self, job_fn: Any, lane: str, key: str, args: Any, context: dict[str, Any]) -> None:
        raise NotImplementedError

    def chore(self, function: Callable[[str], None]) -> Callable[[str], None]:
        """Return a way to queue `function` in the long lane, with no callback waiting for it."""
        raise NotImplementedError

    def _take_props(self, key: str) -> dict[str, Any]:
        """Read and delete in one step, or what the job sets in between is lost."""
        raise NotImplementedError

    def register(self, key: str, fn: Any, progress: bool) -> None:
        # Dash offers every background callback of the process to every manager, those of other apps too.
        spec = getattr(fn, "spec", None)
        if spec and spec.manager is self:
            dash_private.keep_job(self, key, fn, (spec, self.make_job_fn(fn, progress, key)))

    def build_cache_key(self, *args: Any, **kwargs: Any) -> str:
        return secrets.token_hex(16)

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        spec, function = job_fn
        tab, turn = visitor.tab_id(), request.args.get("turn", 0, type=int)
        # The request's cookies and headers are no business of the job's, nor of the broker's.
        context = dict(context, cookies={}, headers={}, args={}, path="", custom_data={"job": key})
        try:
            if self.admission.admit(key, spec.lane, visitor.visitor_id(), tab and f"{tab}:{spec.name}", turn):
                with reaching_storage():
                    self._submit(function, spec.lane, key, args, context)
        except Exception as error:
            # An error here would make the browser start the job again and again, and storage may be away.
            # So the refusal travels in the job's handle, which is signed, and the first poll delivers it.
            return f"{_REFUSED}{explain(error).message.encode().hex()}-{key}"
        return key

    def terminate_job(self, job: str | None) -> None:
        if job and not job.startswith(_REFUSED):
            try:
                self.admission.stop(job)
            except Unavailable:
                return  # the job stops by itself when it cannot reach the notes

    def get_progress(self, key: str) -> Any:
        return self._poll(key).progress

    def get_result(self, key: str, job: str | None) -> Any:
        return self._poll(key).value

    def job_running(self, job: str) -> bool:
        return "poll" in g and g.poll.running

    def get_updated_props(self, key: str | None) -> dict[str, Any]:
        return self._poll(key).props

    def _poll(self, key: str | None) -> _Poll:
        """Dash asks four questions on each poll. Answer them all from one look, so that they agree."""
        if "poll" not in g:
            g.poll = _Poll()
            handle = request.args.get("job", "")
            try:
                if key is None:  # another page's handle, or signed before the secret changed
                    self._fail(INTERRUPTED)
                elif handle.startswith(_REFUSED):
                    raise Unavailable(bytes.fromhex(handle.split("-")[1]).decode())
                else:
                    with reaching_storage():
                        self._wait(key, g.poll)
            except Exception as error:
                self._fail(explain(error))
        return g.poll

    def _wait(self, key: str, poll: _Poll) -> None:
        """Hold the request until there is a result or news of it, so that either leaves at once."""
        self.admission.renew(key)
        began, progress, ended = time.monotonic(), None, False
        started = self.admission.has_started(key)
        while (outcome := super().get_result(key, None)) is self.UNDEFINED:
            if self.admission.was_stopped(key):
                return
            hold = min(_HOLD_SECONDS if started else _QUEUED_SECONDS, self.admission.patience / 4)
            waited = time.monotonic() - began
            if waited >= _LOOK_SECONDS:
                progress, poll.props = super().get_progress(key), self._take_props(key)
            if progress or poll.props or ended or waited >= hold:
                break
            if not started and (started := self.admission.wait_for_start(key, hold - waited)):
                began = time.monotonic()
            if started:
                ended = self.admission.notes.wait(key, _LOOK_SECONDS)
        if outcome is not self.UNDEFINED:
            poll.props = self._take_props(key)
        if self.admission.was_stopped(key):
            poll.props = {}
        elif outcome is not self.UNDEFINED and "cancelled" not in outcome:
            self.admission.forget(key)
            self._deliver(outcome, poll)
        elif trouble := self.admission.trouble(key) or (outcome is not self.UNDEFINED and INTERRUPTED):
            if not self.admission.was_stopped(key):
                self.admission.forget(key)
                self._fail(trouble)
        else:
            poll.running = True
            if progress:
                poll.progress = json.loads(progress[0])
            if self.admission.compiling():
                visitor.notify(compiling=True)

    def _deliver(self, outcome: dict[str, Any], poll: _Poll) -> None:
        if "value" in outcome:
            poll.value = json.loads(outcome["value"])
            self._show(None)
        elif "failure" in outcome:
            self._fail(Failure(*outcome["failure"]))
        elif dash_private.PREVENTED not in outcome:
            self._fail(explain(RuntimeError(outcome)))

    def _fail(self, failure: Failure) -> None:
        g.poll.running, g.poll.value = False, no_update
        if not self._show(failure.message) or failure.retry:
            visitor.notify_failure(failure)

    def _show(self, message: str | None) -> bool:
        """Put a message in the callback's own place for errors, if it has one."""
        target = g.job_spec.error
        if target:
            g.poll.props.setdefault(target.component_id_str(), {})[target.component_property] = message
        return bool(target)
