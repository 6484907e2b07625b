"""Runs each attempt in a process of its own. So a timeout can end it whatever it is doing, its
memory goes back to the system, and a long job does not slow a short one."""

import logging
import multiprocessing
import os
import secrets
import shutil
import signal
import socket
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

from django.db import DatabaseError, connections, reset_queries
from django_tasks_db.models import DBTaskResult

from billing.engine.text import Text
from simulator.jobs import attempts, files, leases
from simulator.jobs.kinds import Lane
from simulator.models import Job

SECONDS_TO_FINISH = 5  # Once the worker is told to stop, a running job has this long.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGQUIT)
_PLACES_IN_A_LANE = 2
_SECONDS_BETWEEN_LOOKS = 1
_SECONDS_AFTER_AN_ERROR = 5
_TIMED_OUT = Text("It took too long, and was stopped.")
_log = logging.getLogger(__name__)


@dataclass
class _Running:
    task: DBTaskResult
    process: BaseProcess
    deadline: float


class JobWorker:
    def __init__(self, schedule: Callable[[], object], *, parent: int | None = None) -> None:
        """`schedule` is called every few seconds. The worker ends with the process `parent`."""
        self.name = f"{socket.gethostname()[:40]}:{os.getpid()}:{secrets.token_hex(4)}"
        self._schedule, self._parent = schedule, parent
        self._running: list[_Running] = []
        self._is_told_to_stop = False
        self._next_round = 0.0

    def run(self) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, self._tell_to_stop)
        while not self._is_told_to_stop and self._parent in (None, os.getppid()):
            try:
                self._clear_ended()
                self._make_round()
                self._start_due()
            except Exception:  # The database may be away or full, and may come back.
                _log.exception("The worker will try again.")
                connections.close_all()
                time.sleep(_SECONDS_AFTER_AN_ERROR)
            reset_queries()
            wait([each.process.sentinel for each in self._running], _SECONDS_BETWEEN_LOOKS)
        self._stop()

    def _tell_to_stop(self, *signal_and_frame: object) -> None:
        self._is_told_to_stop = True

    def _clear_ended(self) -> None:
        late = [each for each in self._running if time.monotonic() > each.deadline]
        for each in late:  # This comes before any query, since it may hold the write lock.
            each.process.kill()
        for each in list(self._running):
            is_wanted = Job.objects.unfinished().filter(task=each.task).exists()
            if each in late or not (is_wanted and each.process.is_alive()):
                self._end(each, _TIMED_OUT if each in late else attempts.INTERRUPTED)

    def _end(self, running: _Running, cause: Text, *, counts: bool = True) -> None:
        running.process.kill()
        running.process.join()
        shutil.rmtree(files.scratch_of(running.task.pk), ignore_errors=True)
        attempts.release(running.task.pk, cause, counts=counts)
        self._running.remove(running)

    def _make_round(self) -> None:
        if time.monotonic() >= self._next_round:
            leases.renew(self.name)
            self._next_round = time.monotonic() + leases.RENEWED_EVERY.total_seconds()
            leases.recover_jobs(self.name, [each.task.pk for each in self._running])
            files.delete_expired()
            files.delete_abandoned_scratch()
            self._schedule()

    def _start_due(self) -> None:
        while not self._is_told_to_stop:
            taken = Counter(each.task.queue_name for each in self._running)
            free = [lane for lane in Lane if taken[lane] < _PLACES_IN_A_LANE]
            if (claimed := attempts.claim(self.name, free)) is None:
                return
            try:
                self._start(claimed)
            except Exception:
                if not _could_release(claimed):
                    self._tell_to_stop()
                raise

    def _start(self, claimed: DBTaskResult) -> None:
        job = Job.objects.filter(task=claimed).first()
        seconds = attempts.kind_of(job).timeout.total_seconds() if job else 0
        connections.close_all()  # A connection must not be shared across the fork.
        process = multiprocessing.get_context("fork").Process(
            target=_perform_apart, args=(claimed, os.getpid())
        )
        process.start()
        self._running.append(_Running(claimed, process, time.monotonic() + seconds))

    def _stop(self) -> None:
        """Hand back what does not finish in time. That costs the job none of its attempts."""
        deadline = time.monotonic() + SECONDS_TO_FINISH
        for each in self._running:
            each.process.join(max(0, deadline - time.monotonic()))
            each.process.kill()
        with suppress(DatabaseError):  # The lease then lapses by itself.
            for each in list(self._running):
                self._end(each, attempts.INTERRUPTED, counts=False)
            leases.give_up(self.name)


def _could_release(claimed: DBTaskResult) -> bool:
    """If not, the worker must end, because only the end of its lease frees the task."""
    try:
        attempts.release(claimed.pk)
    except DatabaseError:
        return False
    return True


def _perform_apart(claimed: Any, worker: int) -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)  # The worker decides when this process ends.
    threading.Thread(target=_exit_when_orphaned, args=(worker,), daemon=True).start()
    try:
        # A library's temporary files may name customers, and a killed process would leave them.
        folder = files.scratch_of(claimed.pk)
        folder.mkdir(parents=True)
        tempfile.tempdir = str(folder)
        attempts.perform(claimed)
        connections.close_all()
    except Exception:  # Left to Python, its message would be printed.
        _log.exception("An attempt could not be recorded.")


def _exit_when_orphaned(worker: int) -> None:
    while os.getppid() == worker:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(1)
