"""A job's ticket, by which it is watched and cancelled, and the queue in which it waits."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from partlib.service import limits
from partlib.service.faults import RefusalError

if TYPE_CHECKING:
    from partlib.service.workers.process import Worker

_GRACE = 3.0
"""Seconds that a job has to hand over what it found, once it is told to stop."""
_TICK = 0.2


class StoppedError(RefusalError):
    """The job was cancelled before it had an answer."""

    def __init__(self) -> None:
        super().__init__(503, "the work was cancelled")


class Ticket:
    """Lets another thread cancel a job, before it has started or while it runs."""

    def __init__(self) -> None:
        self.cancelled = False
        self.progress: str | None = None
        self._lock = threading.Lock()
        self._worker: Worker | None = None

    def cancel(self) -> None:
        with self._lock:
            self.cancelled = True
            if self._worker:
                self._worker.send(None)
                later(_GRACE, self.kill)

    def kill(self) -> None:
        with self._lock:
            self.cancelled = True
            if self._worker:
                self._worker.kill()

    def hold(self, worker: Worker | None) -> None:
        with self._lock:
            self._worker = worker


class Queue:
    """First come, first served; but long jobs leave some workers to the quick ones."""

    def __init__(self) -> None:
        self._moved = threading.Condition()
        self._waiting: dict[Ticket, bool] = {}
        self._running: dict[Ticket, bool] = {}

    @property
    def tickets(self) -> list[Ticket]:
        with self._moved:
            return [*self._waiting, *self._running]

    @contextmanager
    def turn(self, ticket: Ticket, long: bool) -> Iterator[None]:
        try:
            with self._moved:
                self._wait(ticket, long)
                self._running[ticket] = self._waiting.pop(ticket)
                self._moved.notify_all()
            yield
        finally:
            with self._moved:
                self._waiting.pop(ticket, None)
                self._running.pop(ticket, None)
                self._moved.notify_all()

    def _wait(self, ticket: Ticket, long: bool) -> None:
        end = time.monotonic() + limits.ANSWER_SECONDS
        crowded = sum(other == long for other in self._waiting.values()) >= limits.WAITING_JOBS
        self._waiting[ticket] = long
        while not ticket.cancelled:
            if self._next() is ticket:
                return
            if crowded or time.monotonic() > end:
                most = limits.LONG_JOBS if long else limits.WORKERS
                cause = f"all {most} workers for such a job are busy, which is the limit"
                raise RefusalError(429, cause, "Try again, or cancel a search.")
            self._moved.wait(_TICK)
        raise StoppedError

    def _next(self) -> Ticket | None:
        if len(self._running) >= limits.WORKERS:
            return None
        room = sum(self._running.values()) < limits.LONG_JOBS
        return next((ticket for ticket, long in self._waiting.items() if room or not long), None)


def later(seconds: float, action: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(seconds, action)
    timer.daemon = True
    timer.start()
    return timer
