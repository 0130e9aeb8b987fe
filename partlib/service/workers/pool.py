"""Hand jobs to worker processes, which stay for the next job."""

from __future__ import annotations

import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from partlib.service.faults import OverdueError, RefusalError
from partlib.service.scratch import Scratch
from partlib.service.workers.process import Worker
from partlib.service.workers.tickets import Queue, StoppedError, Ticket, later

_RESTING = 300.0
"""Seconds without a job, after which spare workers give their memory back."""


class Pool:
    def __init__(self, repository: Path, folders: list[Path], scratch: Scratch) -> None:
        self._repository, self._folders, self._scratch = repository, folders, scratch
        self.queue = Queue()
        self._idle: list[Worker] = []
        self._lock = threading.Lock()
        self._resting = threading.Timer(0, lambda: None)

    def run(
        self, job: str, arguments: dict[str, Any], ticket: Ticket, seconds: float, long: bool
    ) -> Any:
        """Return what the method ``job`` of ``Jobs`` returns, or raise what it raises."""
        with self.queue.turn(ticket, long):
            end = time.monotonic() + seconds
            kind, answer = self._converse((job, arguments, self._folders), seconds, ticket)
        if kind == "error":
            status, details = answer
            raise RefusalError(status, details.pop("cause"), details.pop("hint"), **details)
        if kind == "answer":
            return answer
        if time.monotonic() >= end:
            raise OverdueError(seconds)
        if ticket.cancelled:
            raise StoppedError
        hint = "It may have run out of memory. Set some of the choices, or narrow the filter."
        raise RefusalError(503, "the worker ended without an answer", hint)

    def warm(self) -> None:
        """Have a worker ready, as one takes half a second to start."""
        self._idle.append(self._take())

    def close(self) -> None:
        for ticket in self.queue.tickets:
            ticket.kill()
        self._resting.cancel()
        self._dismiss(keep=0)

    def _converse(self, job: object, seconds: float, ticket: Ticket) -> tuple[str, Any]:
        worker = self._take()
        overdue = later(seconds, ticket.kill)
        worker.send(job)
        ticket.hold(worker)
        if ticket.cancelled:
            ticket.cancel()
        while (message := worker.receive())[0] == "progress":
            ticket.progress = message[1]
        overdue.cancel()
        ticket.hold(None)
        # An interrupt may have left the worker's caches half written.
        if message[0] == "ended" or ticket.cancelled:
            worker.end()
        else:
            self._idle.append(worker)
        with self._lock:
            self._resting.cancel()
            self._resting = later(_RESTING, lambda: self._dismiss(keep=1))
        return message

    def _dismiss(self, keep: int) -> None:
        with suppress(IndexError):
            while len(self._idle) > keep:
                self._idle.pop(0).end()

    def _take(self) -> Worker:
        with suppress(IndexError):
            while not (worker := self._idle.pop()).sound:
                worker.end()
            return worker
        return Worker(self._repository, self._scratch.new_folder())
