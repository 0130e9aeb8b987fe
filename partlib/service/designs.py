"""The open designs. Each is a file of the workspace, which every change rewrites."""

from __future__ import annotations

import os
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from partlib.distribution.output import file_name
from partlib.fdl.design import Design
from partlib.fdl.saving import dumps, reopen, write_whole
from partlib.fdl.syntax.source import read_source
from partlib.query.repository import Repository
from partlib.service import limits
from partlib.service.deadline import limited
from partlib.service.faults import OverdueError, RefusalError, stale
from partlib.service.notices import gathering
from partlib.service.sheet import describe_design, values_in
from partlib.service.workspace import DESIGNS, Workspace, digest

FOLDER = "designs"
_Stamp = tuple[int, int, int] | None


class OpenDesign:
    """Use it only within ``Designs.holding``.

    Its ``revision`` stands for the design and, after a point, for the catalogs. Only the first
    half bars a change, so that an import or a restart which leaves the design alone bars none.
    """

    def __init__(self, path: Path, repo: Repository, workspace: Workspace) -> None:
        self.path, self.name = path, workspace.name_of(path)
        self._repo, self._workspace = repo, workspace
        self.design: Design
        self.text = ""
        self.sheet: dict[str, Any] = {"panels": []}
        self.picked: dict[str, Any] | None = None
        """The search, and the design of it, that the last step entered."""
        self.basis = ""
        """Stands for all that a search rests on. Unlike the revision, it comes back on an undo."""
        self.lock = threading.RLock()
        self.users = 0
        self.lent = False
        """Whether the design is the shell's, and so must stay the object that it is."""
        self._model: str | None = None
        self._catalogs: object = None
        self._sources = self._opening = ""
        self._stamps: dict[str, _Stamp] = {}

    @property
    def revision(self) -> str:
        return str(self.sheet["revision"])

    def refresh(self) -> None:
        """Open the file again if it, its model or the catalogs have changed."""
        catalogs = self._repo._snapshot()
        same = all(_stamp(file) == stamp for file, stamp in self._stamps.items())
        if self.lent or (same and catalogs is self._catalogs):
            return
        self._catalogs = None
        with limited(limits.ANSWER_SECONDS), gathering() as notices:
            stamp, text = _stamp(str(self.path)), read_source(self.path)
            self.take(reopen(text, self.path, self._repo))
            self.text, sheet = dumps(self.design, self.path.parent), describe_design(self.design)
        self._catalogs, self._stamps[str(self.path)] = catalogs, stamp
        self._show(sheet, notices)

    def take(self, design: Design) -> None:
        self.design, self.picked, self._opening = design, None, secrets.token_hex(4)
        files = {cls.place.file for cls in design._library.classes.values()}
        self._stamps = {file: _stamp(file) for file in files}
        self._sources = repr(sorted(filter(None, self._stamps.values())))
        model = design._recipe.sources[-1][1]
        inside = model and model.is_relative_to(self._workspace.root)
        self._model = self._workspace.name_of(model) if model and inside else None

    @contextmanager
    def changing(self, revision: str) -> Iterator[Design]:
        """Make a change to the design as it was at ``revision``, and save it."""
        if revision.partition(".")[0] != self.revision.partition(".")[0]:
            raise stale("the design")
        picked, self.picked, steps = self.picked, None, list(self.design._history.steps)
        try:
            with self.reading() as design, gathering() as notices:
                yield design
                text, sheet = dumps(design, self.path.parent), describe_design(design)
        except BaseException:
            self.picked = picked
            if steps != self.design._history.steps:
                self._catalogs = None
            raise
        self._write(text)
        self._show(sheet, notices)

    @contextmanager
    def reading(self) -> Iterator[Design]:
        """Work on the design for a limited time. If that passes, the file is opened again."""
        try:
            with limited(limits.QUICK_SECONDS):
                yield self.design
        except OverdueError:
            self._catalogs = None
            raise

    def save(self) -> None:
        """Save what the shell has done."""
        self.picked = None
        self._write(dumps(self.design, self.path.parent))
        self._show(describe_design(self.design), [])

    def parcel(self) -> dict[str, Any]:
        """Return what a worker needs to make a copy of its own."""
        return {"text": self.text, "path": self.path}

    def _write(self, text: str) -> None:
        # If the file cannot be written, the next request goes back to what it holds.
        catalogs, self._catalogs = self._catalogs, None
        write_whole(self.path, text)
        self.text, self._catalogs = text, catalogs
        self._stamps[str(self.path)] = _stamp(str(self.path))

    def _show(self, sheet: dict[str, Any], notices: list[str]) -> None:
        before = values_in(self.sheet)
        changed = [p for p, value in values_in(sheet).items() if before and value != before.get(p)]
        state = digest(self._sources + to_json([sheet["panels"], sheet["history"]]).decode())
        others = to_json([sheet["branch"], sheet["branches"], self.design.undone]).decode()
        self.basis = f"{state}.{self._opening}"
        added = {
            "name": self.name,
            "model": self._model,
            "revision": f"{digest(state + others)}.{self._opening}",
            "basis": self.picked["basis"] if self.picked else self.basis,
            "changed": changed,
            "warnings": notices,
            "picked": self.picked,
        }
        self.sheet = self._workspace.worded(sheet | added)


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


def _stamp(file: str) -> _Stamp:
    try:
        status = os.stat(file)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size
