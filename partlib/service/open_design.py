"""An open design: a file of the workspace, which every change rewrites."""

from __future__ import annotations

import os
import secrets
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic_core import to_json

from partlib.fdl.design import Design
from partlib.fdl.saving import dumps, reopen, write_whole
from partlib.fdl.syntax.source import read_source
from partlib.query.repository import Repository
from partlib.service import limits
from partlib.service.deadline import limited
from partlib.service.faults import OverdueError, stale
from partlib.service.notices import gathering
from partlib.service.sheet import describe_design, values_in
from partlib.service.workspace import Workspace, digest

T = TypeVar("T")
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
        stamp, text = _stamp(str(self.path)), read_source(self.path)

        def work() -> tuple[str, dict[str, Any]]:
            self.take(reopen(text, self.path, self._repo))
            return self._describe()

        with gathering() as notices:
            self.text, sheet = limited(limits.ANSWER_SECONDS, work)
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

    def change(
        self,
        revision: str,
        change: Callable[[Design], object],
        picked: dict[str, Any] | None = None,
    ) -> None:
        """Make a change to the design as it was at ``revision``, and save it."""
        if revision.partition(".")[0] != self.revision.partition(".")[0]:
            raise stale("the design")
        steps = list(self.design._history.steps)

        def work(design: Design) -> tuple[str, dict[str, Any]]:
            change(design)
            return self._describe()

        try:
            with gathering() as notices:
                text, sheet = self.read(work)
        except BaseException:
            if steps != self.design._history.steps:
                self._catalogs = None
            raise
        self._keep(text, sheet, notices, picked)

    def read(self, work: Callable[[Design], T]) -> T:
        """Work for a limited time. If that passes, the file is opened again, as no lent one can."""
        if self.lent:
            return work(self.design)
        try:
            return limited(limits.QUICK_SECONDS, lambda: work(self.design))
        except OverdueError:
            self._catalogs = None
            raise

    def save(self) -> None:
        """Save what the shell has done."""
        self._keep(*self._describe(), [], None)

    def parcel(self) -> dict[str, Any]:
        """Return what a worker needs to make a copy of its own."""
        return {"text": self.text, "path": self.path}

    def _describe(self) -> tuple[str, dict[str, Any]]:
        return dumps(self.design, self.path.parent), describe_design(self.design)

    def _keep(
        self, text: str, sheet: dict[str, Any], notices: list[str], picked: dict[str, Any] | None
    ) -> None:
        # If the file cannot be written, the next request goes back to what it holds.
        catalogs, self._catalogs = self._catalogs, None
        write_whole(self.path, text)
        self.text, self._catalogs, self.picked = text, catalogs, picked
        self._stamps[str(self.path)] = _stamp(str(self.path))
        self._show(sheet, notices)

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


def _stamp(file: str) -> _Stamp:
    try:
        status = os.stat(file)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size
