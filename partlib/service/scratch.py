"""The one temporary folder of a server, which holds its uploads and its workers' files."""

from __future__ import annotations

import shutil
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = "partlib-serve-"


class Scratch:
    """It is made when first needed, and locked for as long as its server lives."""

    def __init__(self) -> None:
        self._making = threading.Lock()
        self._held: tuple[Path, FileLock] | None = None

    def new_folder(self) -> Path:
        with self._making:
            # The system may clear old temporary files away under a server that runs for weeks.
            if not (self._held and self._held[0].is_dir()):
                root = Path(tempfile.mkdtemp(prefix=_PREFIX))
                self._held = root, FileLock(root / "lock", thread_local=False)
                self._held[1].acquire()
                (root / "locked").touch()
                _sweep(root)
            return Path(tempfile.mkdtemp(dir=self._held[0]))

    def close(self) -> None:
        with self._making:
            if self._held:
                self._held[1].release()
                shutil.rmtree(self._held[0], ignore_errors=True)
                self._held = None


def _sweep(own: Path) -> None:
    """Remove the folders of this user's servers that were killed."""
    for folder in own.parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):  # That includes the Timeout of a lock that is held.
            ours = not folder.is_symlink() and folder.stat().st_uid == own.stat().st_uid
            if ours and folder != own and (folder / "locked").exists():
                with FileLock(folder / "lock", timeout=0):
                    pass
                shutil.rmtree(folder)
