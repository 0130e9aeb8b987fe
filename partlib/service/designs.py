"""The workspace's designs: add one, and hold those in use open."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from partlib.distribution.output import file_name
from partlib.fdl.design import Design
from partlib.fdl.saving import dumps, write_whole
from partlib.query.repository import Repository
from partlib.service import limits
from partlib.service.faults import RefusalError
from partlib.service.open_design import OpenDesign
from partlib.service.workspace import DESIGNS, Workspace

FOLDER = "designs"


class Designs:
    def __init__(self, repo: Repository, workspace: Workspace) -> None:
        self._repo, self._workspace = repo, workspace
        self._lock, self._adding = threading.Lock(), threading.Lock()
        self._open: dict[Path, OpenDesign] = {}

    def add(self, design: Design, name: str | None = None, lent: bool = False) -> OpenDesign:
        """Save a design in a new file, by default named after its class."""
        stem = file_name(design._state.root.class_name)
        numbered = (f"{stem}{f'-{number}' * (number > 1)}" for number in count(1))
        with self._adding:
            for free in [name] if name else numbered:
                if not (path := self._workspace.path(_file_of(free), DESIGNS)).exists():
                    break
            else:
                raise RefusalError(409, f"{_file_of(free)} exists already", "Choose another name.")
            held = OpenDesign(path, self._repo, self._workspace)
            write_whole(path, dumps(design, path.parent))
        if lent:
            held.take(design)
            held.save()
            held.lent, self._open[path] = True, held
        return held

    @contextmanager
    def holding(self, name: str) -> Iterator[OpenDesign]:
        """Yield a design as its file has it now. Nobody else uses it meanwhile."""
        if f"{DESIGNS[0]}/" in name.lower() and not name.lower().endswith(DESIGNS):
            raise RefusalError(404, "there is no such route", "/openapi.json lists the routes.")
        path = self._workspace.existing(_file_of(name), DESIGNS)
        with self._lock:
            held = self._open.pop(path, None) or OpenDesign(path, self._repo, self._workspace)
            self._open[path] = held
            held.users += 1
            idle = [key for key, other in self._open.items() if not (other.users or other.lent)]
            for key in idle[: max(0, len(self._open) - limits.OPEN_DESIGNS)]:
                del self._open[key]
        try:
            if not held.lock.acquire(timeout=limits.ANSWER_SECONDS):
                raise RefusalError(429, f"{held.name} is busy with other work", "Try again.")
            try:
                held.refresh()
                yield held
            finally:
                held.lock.release()
        finally:
            with self._lock:
                held.users -= 1


def _file_of(name: str) -> str:
    """A design goes by its path, or if it lies in ``FOLDER``, by its bare name."""
    return name if name.lower().endswith(DESIGNS) else f"{FOLDER}/{file_name(name)}{DESIGNS[0]}"
