"""Searches that run in the background, to be watched and cancelled."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from partlib.errors import PartlibError
from partlib.fdl.search.result import Result, Status
from partlib.service import limits
from partlib.service.faults import RefusalError, describe
from partlib.service.workers.tickets import StoppedError, Ticket


@dataclass
class Search:
    """``basis`` stands for the design as it was when it was searched."""

    basis: str
    inputs: dict[str, Any]
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    ticket: Ticket = field(default_factory=Ticket)
    ended: threading.Event = field(default_factory=threading.Event)
    result: dict[str, Any] | None = None
    error: dict[str, Any] | None = None

    def to_json(self) -> dict[str, Any]:
        running = not self.ended.is_set()
        said = {"progress": self.ticket.progress, "result": self.result, "error": self.error}
        return {"id": self.id, "basis": self.basis, "running": running, **said}


class Searches:
    def __init__(self, search: Callable[..., Any], worded: Callable[[Any], Any]) -> None:
        self._search, self._worded, self._lock = search, worded, threading.Lock()
        self._kept: dict[str, Search] = {}

    def start(self, basis: str, parcel: dict[str, Any], options: dict[str, Any]) -> Search:
        search = Search(basis, options["inputs"])
        with self._lock:
            ended = [key for key, other in self._kept.items() if other.ended.is_set()]
            if len(self._kept) - len(ended) >= limits.SEARCHES:
                cause = f"{limits.SEARCHES} searches are running, which is the limit"
                raise RefusalError(429, cause, "Wait for one, or cancel one.")
            for key in ended[: -limits.KEPT_SEARCHES]:
                del self._kept[key]
            self._kept[search.id] = search
        threading.Thread(target=self._run, args=(search, parcel, options), daemon=True).start()
        return search

    def __getitem__(self, key: str) -> Search:
        if (search := self._kept.get(key)) is None:
            hint = f"Search again. The server keeps the last {limits.KEPT_SEARCHES} until it stops."
            raise RefusalError(404, "there is no such search", hint)
        return search

    def _run(self, search: Search, parcel: dict[str, Any], options: dict[str, Any]) -> None:
        try:
            search.result = self._search("solve", search.ticket, source=parcel, options=options)
        except StoppedError:
            stopped = Result(Status.UNKNOWN, notes=["Unknown: the search was interrupted."])
            search.result = stopped.to_json() | {"slots": [], "remarks": [], "warnings": []}
        except PartlibError as error:
            search.error = self._worded(describe(error))
        finally:
            search.ended.set()
