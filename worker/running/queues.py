"""Celery, which carries wake-up calls to the workers.

A message names a queue, not a job. The process that receives it takes that queue's oldest job from
the store. A message that is repeated therefore finds nothing to do, and one that is lost is simply
sent again, so Celery's own redelivery, revocation and results are not needed.
"""

import logging

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from worker.settings import QUEUES, Queue, Settings
from worker.store import Store
from worker.store.connection import key
from worker.store.troubles import diagnose

TASK = "nearfield.run_next"

log = logging.getLogger("nearfield")


def celery_queue(queue: Queue) -> str:
    return key("calls", queue)


def create_celery(settings: Settings, *, timeout: float = 1.5) -> Celery:
    assert settings.redis_url is not None
    # The transport connects by its options. This address only names the store in Celery's logs.
    app = Celery("nearfield", broker="redis://store")
    app.conf.update(
        broker_transport="worker.running.broker:Transport",
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_publish_retry=False,
        # A busy process holds no further message, which an idle one could have taken.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        broker_transport_options={
            "url": settings.redis_url,
            "timeout": timeout,
            "health_check_interval": 5,
            "max_retries": 0,
        },
        # A forked child of a process that has used BLAS or OpenMP can hang or abort.
        worker_pool_start_method="spawn",
        # The very first start compiles the kernels.
        worker_proc_alive_timeout=600,
        worker_lost_wait=0.2,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
    )
    return app


def wake(celery: Celery, queue: Queue) -> bool:
    """Call a worker to a queue, and return whether that worked. If not, ``sweep`` does it later."""
    try:
        celery.send_task(TASK, [queue], queue=celery_queue(queue), ignore_result=True)
    except (OperationalError, RedisError, OSError) as error:
        # That the store is full is logged once, elsewhere.
        if diagnose(error).code != "store_full":
            log.warning("No worker of the %s queue could be called: %s", queue, error)
        return False
    return True


def sweep(store: Store, celery: Celery) -> None:
    """Requeue lost jobs, drop expired records, and replace lost calls."""
    lost = store.sweep()
    if lost is None:
        return
    for job_id in lost:
        log.warning("job=%s lost its worker", job_id)
    call_workers(store, celery)


def call_workers(store: Store, celery: Celery) -> None:
    """See that every queued job has a call waiting."""
    for queue in QUEUES:
        counts = store.connection.redis.pipeline(transaction=False).zcard(key("queued", queue))
        jobs, calls = counts.llen(celery_queue(queue)).execute()
        for _ in range(min(jobs - calls, 50)):
            if not wake(celery, queue):
                break
