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
from partlib.service.faults import RefusalError, stale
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
        with gathering() as notices:
            stamp, text = _stamp(str(self.path)), read_source(self.path)
            self.take(reopen(text, self.path, self._repo))
        self.text = dumps(self.design, self.path.parent)
        self._catalogs, self._stamps[str(self.path)] = catalogs, stamp
        self._describe(notices)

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
            with gathering() as notices:
                yield self.design
        except BaseException:
            self.picked = picked
            if steps != self.design._history.steps:
                self._catalogs = None
            raise
        self.save(notices)

    def save(self, notices: list[str]) -> None:
        # If the file cannot be written, the next request goes back to what it holds.
        catalogs, self._catalogs = self._catalogs, None
        self.text = dumps(self.design, self.path.parent)
        write_whole(self.path, self.text)
        self._catalogs, self._stamps[str(self.path)] = catalogs, _stamp(str(self.path))
        self._describe(notices)

    def parcel(self) -> dict[str, Any]:
        """Return what a worker needs to make a copy of its own."""
        return {"text": self.text, "path": self.path}

    def basis(self) -> object:
        """Return what a search rests on, which unlike the revision comes back with an undo."""
        return self._opening, tuple(self.design._history.steps)

    def _describe(self, notices: list[str]) -> None:
        before, sheet = values_in(self.sheet), describe_design(self.design)
        changed = [p for p, value in values_in(sheet).items() if before and value != before.get(p)]
        content = digest(self._sources + to_json([sheet, self.design.undone]).decode())
        self.sheet = sheet | {
            "name": self.name,
            "model": self._model,
            "revision": f"{content}.{self._opening}",
            "changed": changed,
            "warnings": notices,
            "picked": self.picked,
        }


class Designs:
    def __init__(self, repo: Repository, workspace: Workspace) -> None:
        self._repo, self._workspace = repo, workspace
        self._lock = threading.Lock()
        self._open: dict[Path, OpenDesign] = {}

    def add(self, design: Design, name: str | None = None, lent: bool = False) -> OpenDesign:
        """Save a design in a new file, by default named after its class."""
        stem = file_name((name or design._state.root.class_name).removesuffix(DESIGNS[0]))
        with self._lock:
            for number in count(1):
                free = f"{FOLDER}/{stem}{f'-{number}' * (number > 1)}{DESIGNS[0]}"
                if not (path := self._workspace.path(free, DESIGNS)).exists():
                    break
                if name:
                    raise RefusalError(409, f"{free} exists already", "Choose another name.")
            held = OpenDesign(path, self._repo, self._workspace)
            held.take(design)
            held.save([])
            if lent:
                held.lent, self._open[path] = True, held
        return held

    @contextmanager
    def holding(self, name: str) -> Iterator[OpenDesign]:
        """Yield a design as its file has it now. Nobody else uses it meanwhile."""
        path = self._workspace.existing(name, DESIGNS)
        with self._lock:
            held = self._open.pop(path, None) or OpenDesign(path, self._repo, self._workspace)
            self._open[path] = held
            held.users += 1
            idle = [key for key, other in self._open.items() if not (other.users or other.lent)]
            for key in idle[: max(0, len(self._open) - limits.OPEN_DESIGNS)]:
                del self._open[key]
        try:
            with held.lock:
                held.refresh()
                yield held
        finally:
            with self._lock:
                held.users -= 1


def _stamp(file: str) -> _Stamp:
    try:
        status = os.stat(file)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size
