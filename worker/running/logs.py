"""One log format for every process."""

import logging

from worker.settings import Settings


def configure_logging(settings: Settings, part: str) -> None:
    logging.basicConfig(format=f"%(asctime)s %(levelname)s {part}: %(message)s", force=True)
    logging.getLogger("nearfield").setLevel(settings.log_level.upper())
    # The warden reports a lost process, with its job. Celery's traceback of the same adds nothing.
    logging.getLogger("celery.worker.request").addFilter(
        lambda record: "WorkerLostError" not in record.getMessage()
    )
    # At each lost connection, Celery advertises a setting that has been chosen on purpose.
    logging.getLogger("py.warnings").addFilter(
        lambda record: "worker_cancel_long_running_tasks" not in record.getMessage()
    )
