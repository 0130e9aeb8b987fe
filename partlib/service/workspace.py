"""The folder in which the server started: the only files that a request can name."""

from __future__ import annotations

import hashlib
import os
import threading
from pathlib import Path

from partlib.distribution.output import new_file
from partlib.errors import PartlibError
from partlib.fdl.syntax.fence import OutsideError
from partlib.fdl.syntax.source import read_source
from partlib.service import limits
from partlib.service.faults import RefusalError, stale
from partlib.service.wording import Wording
from partlib.text import listing

MODELS = (".fdl", ".pmdl")
DESIGNS = (".design",)
_MOST_FOLDERS = 5000
_SKIPPED = ("node_modules", "__pycache__", "site-packages")


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.worded = Wording(self.root)
        self._writing = threading.Lock()

    def path(self, name: str, endings: tuple[str, ...] = MODELS) -> Path:
        """Return the file that a request names, which need not exist. Links are followed."""
        plain = name.isprintable() and len(name.encode()) < 1000
        real = Path(os.path.realpath(self.root / name)) if plain else None
        if real is None or not real.is_relative_to(self.root):
            hint = "Give a path below the folder in which the server was started."
            raise OutsideError("the path leads outside the workspace", hint=hint)
        steps = real.relative_to(self.root).parts
        if any(step.startswith(".") for step in steps):
            raise OutsideError("the path leads to a hidden file, which is not served")
        if real.suffix.lower() not in endings or any(len(step.encode()) > 250 for step in steps):
            hint = f"Give a short name that ends with {listing(endings, 'or')}."
            raise PartlibError(f"{name[:80]!r} cannot name such a file", hint=hint)
        return real

    def existing(self, name: str, endings: tuple[str, ...] = MODELS) -> Path:
        if not (path := self.path(name, endings)).is_file():
            raise RefusalError(404, f"the workspace has no file {name}")
        return path

    def name_of(self, path: Path | str) -> str:
        """Return a path as a request would give it. One from elsewhere stays as it is."""
        file = Path(os.path.normpath(path))
        return (file.relative_to(self.root) if file.is_relative_to(self.root) else file).as_posix()

    def files(self, endings: tuple[str, ...]) -> list[str]:
        """List files, the shallowest first, so that a huge tree costs only its depths."""
        found, folders = [], [self.root]
        for folder in folders:
            try:
                entries = list(os.scandir(folder))
            except OSError:
                continue
            for entry in entries:
                if entry.name.startswith(".") or not entry.name.isprintable():
                    continue
                if entry.is_dir(follow_symlinks=False):
                    if entry.name not in _SKIPPED and len(folders) < _MOST_FOLDERS:
                        folders.append(Path(entry))
                elif entry.name.lower().endswith(endings):
                    real = Path(os.path.realpath(entry))
                    if real.is_relative_to(self.root) and real.is_file():
                        found.append(self.name_of(entry.path))
        return sorted(found[: limits.LISTED_FILES])

    def write(self, name: str, text: str, revision: str | None) -> None:
        """Write a model whole, if it is still at ``revision``. None means that it must be new."""
        path = self.path(name)
        if "\0" in text:
            raise PartlibError("the text holds a NUL character, which no model file can")
        with self._writing:
            if path.exists() and revision is None:
                raise RefusalError(409, f"{name} exists already", "Choose another name.")
            if path.exists() and digest(read_source(path)) != revision:
                raise stale(name)
            with new_file(path, overwrite=True) as draft:
                draft.write_text(text, "utf-8", errors="replace")
