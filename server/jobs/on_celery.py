"""Background callbacks on Celery workers, which take each lane from its queue."""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from celery import Celery, signals
from dash import CeleryManager

from server.dash_private import progress_key, props_key
from server.errors import Unavailable
from server.jobs.admission import Admission
from server.jobs.lanes import LANES
from server.jobs.manager import RESULT_SECONDS, JobManager
from server.jobs.worker import Worker
from server.redis_address import RedisAddress
from server.settings import Settings


class CeleryJobs(JobManager, CeleryManager):
    def __init__(
        self, admission: Admission, worker: Worker, settings: Settings, warm_up: Callable[[], None]
    ) -> None:
        self.admission, self.worker, self._warm_up = admission, worker, warm_up
        config = RedisAddress.parse(settings.redis_url).celery_config()
        longest = max(settings.fit_seconds, settings.job_seconds)
        config["broker_transport_options"]["visibility_timeout"] = longest + 60
        celery = Celery("fnjm", set_as_current=False)
        celery.conf.update(
            **config,
            task_queues={it.queue: {"exchange": it.queue, "routing_key": it.queue} for it in LANES.values()},
            task_default_queue="long",
            task_ignore_result=True,  # Dash writes the result under a key of its own
            result_expires=RESULT_SECONDS,
            # Threads share one copy of the kernels and of the datasets in memory.
            worker_pool="threads",
            # A worker takes no job before it has a thread for it: another worker may be idle.
            worker_prefetch_multiplier=1,
            task_acks_late=True,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            worker_enable_remote_control=False,
            # A web server must give up at once when Redis is away, and a worker never.
            task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
            result_backend_transport_options={"retry_policy": {"max_retries": 1, "interval_start": 0}},
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
        )
        CeleryManager.__init__(self, celery)
        signals.worker_ready.connect(self._on_ready)
        signals.worker_shutting_down.connect(self._on_shutdown)
        signals.task_postrun.connect(self._on_result)

    def _on_ready(self, sender: Any, **_: Any) -> None:
        queues, threads = self.handle.amqp.queues.consume_from, sender.controller.concurrency
        self.worker.start({name: threads for name, lane in LANES.items() if lane.queue in queues})
        self._warm_up()

    def _on_result(self, args: Any, **_: Any) -> None:
        with suppress(Unavailable):
            self.admission.end(args[0])  # a task's first argument is its key

    def _on_shutdown(self, **_: Any) -> None:
        self.worker.stop()

    def _submit(self, job_fn: Any, lane: str, key: str, args: Any, context: dict[str, Any]) -> None:
        job_fn.apply_async((key, progress_key(key), args, context), queue=LANES[lane].queue)

    def chore(self, function: Callable[[str], None]) -> Callable[[str], None]:
        @self.handle.task(name=f"fnjm.{function.__name__}", shared=False)
        def task(argument: str) -> None:
            function(argument)

        return lambda argument: task.apply_async((argument,), queue="long")

    def _take_props(self, key: str) -> dict[str, Any]:
        # Dash's own version deletes the job's result instead of these props.
        props = self.handle.backend.client.getdel(props_key(key))
        return json.loads(props) if props else {}

    def close(self) -> None:
        self.handle.close()
