"""The decorator that makes a plain function a background callback, in either mode."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc
from dash.exceptions import PreventUpdate
from plotly.io.json import to_json_plotly

from fnjm.errors import Cancelled
from server import dash_private
from server.errors import explain, reaching_storage
from server.jobs.handle import Job
from server.jobs.lanes import LANES
from server.jobs.manager import JobManager, JobSpec


class JobDecorator:
    def __init__(self, app: Dash, manager: JobManager) -> None:
        self._app, self._manager = app, manager
        self.specs: dict[str, JobSpec] = {}

    def retry_stores(self) -> list[dcc.Store]:
        """A hidden Input of each job, for the layout. "Try again" changes it.

        It also names the job's place for errors, which the browser fills when the server cannot.
        """
        return [
            dcc.Store(id=f"retry-{spec.name}", data={"error": spec.error and spec.error.to_dict()})
            for spec in self.specs.values()
        ]

    def __call__(
        self,
        *dependencies: Output | Input | State,
        lane: str,
        progress: Output | Sequence[Output] | None = None,
        error: Output | None = None,
        **options: Any,
    ) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
        """Like `app.callback`. The function gets a `Job` first; `error` gets the message if it fails."""
        if lane not in LANES:
            raise ValueError(f"The lane must be one of {list(LANES)}, not {lane!r}.")
        outputs = [item for item in dependencies if isinstance(item, Output)]
        sources = [item for item in dependencies if not isinstance(item, Output)]

        def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
            module = function.__module__.rpartition("callbacks.")[2]  # the same wherever it is installed
            name = f"{module}-{function.__name__}".replace(".", "-")
            spec = JobSpec(name, lane, error, self._manager)

            def run(*arguments: Any) -> dict[str, Any]:
                send, *values = arguments if progress else (None, *arguments)
                return self._run(spec, function, send, values[1:])

            run.spec = spec  # type: ignore[attr-defined]
            self._app.callback(
                *outputs,
                Input(f"retry-{name}", "data"),
                *sources,
                background=True,
                manager=self._manager,
                interval=LANES[lane].pause,
                progress=progress,
                **options,
            )(run)
            self.specs[next(reversed(dash_private.callbacks(self._app)))] = spec
            return function

        return decorate

    def _run(
        self, spec: JobSpec, function: Callable[..., Any], send: Any, values: list[Any]
    ) -> dict[str, Any]:
        """Results travel as JSON in both modes, so a function cannot tell them apart."""

        @reaching_storage()
        def send_progress(progress: list[Any]) -> None:
            send([to_json_plotly(progress)])

        admission, worker = self._manager.admission, self._manager.worker
        job = Job(admission.notes, ctx.custom_data["job"], send and send_progress)
        try:
            job.check()
            admission.start(job.id, spec.lane, worker.id)
            with worker.running(job, spec.lane):
                value = function(job, *values)
                job.check()
                return {"value": to_json_plotly(value)}
        except PreventUpdate:
            raise
        except Cancelled:
            admission.notes.remove("holder", job.id)
            return {"cancelled": True}
        except Exception as error:
            return {"failure": list(explain(error))}
