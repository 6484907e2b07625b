"""Keeps a job worker running beside gunicorn's web workers."""

import logging
import os
import signal
import time
from contextlib import suppress
from typing import Any

from gunicorn.arbiter import Arbiter

from simulator import nightly
from simulator.jobs.worker import SECONDS_TO_FINISH, JobWorker

_SECONDS_BETWEEN_STARTS = 2
_log = logging.getLogger(__name__)


class ArbiterWithJobs(Arbiter):
    """The job worker is forked from the loaded application, and so shares most of its memory."""

    _job_worker = 0
    _next_start = 0.0

    def manage_workers(self) -> None:
        """Gunicorn calls this about once a second."""
        if not self._has_job_worker() and time.monotonic() >= self._next_start:
            self._next_start, server = time.monotonic() + _SECONDS_BETWEEN_STARTS, os.getpid()
            self._job_worker = os.fork()
            if not self._job_worker:
                self._work(server)
        super().manage_workers()

    def stop(self, *args: Any, **kwargs: Any) -> None:
        self._signal_job_worker(signal.SIGTERM)
        deadline = time.monotonic() + 2 * SECONDS_TO_FINISH
        super().stop(*args, **kwargs)
        while self._has_job_worker() and time.monotonic() < deadline:
            time.sleep(0.05)
        self._signal_job_worker(signal.SIGKILL)

    def _has_job_worker(self) -> bool:
        with suppress(ChildProcessError):  # Gunicorn reaps any child that has ended.
            if self._job_worker and not os.waitpid(self._job_worker, os.WNOHANG)[0]:
                return True
        self._job_worker = 0
        return False

    def _signal_job_worker(self, number: int) -> None:
        if self._has_job_worker():
            os.kill(self._job_worker, number)

    def _work(self, server: int) -> None:
        try:
            for number in (*self.SIGNALS, signal.SIGCHLD):
                signal.signal(number, signal.SIG_DFL)
            for listener in self.LISTENERS:  # Else a killed server's port would stay taken.
                listener.close()
            JobWorker(nightly.schedule, parent=server).run()
        except Exception:
            _log.exception("The job worker has ended.")
        finally:
            os._exit(0)  # This process must never return into gunicorn's loop.
