"""One worker process, as the server sees it."""

from __future__ import annotations

import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any


class Worker:
    """Its temporary files go into ``folder``, so that a kill leaves none behind."""

    def __init__(self, repository: Path, folder: Path) -> None:
        # It finds the modules that this process finds, and none in the workspace.
        paths = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "partlib.service.workers.main", repository, folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": paths, "TMPDIR": str(folder)},
            start_new_session=True,
        )
        self._folder, self._sending = folder, threading.Lock()

    @property
    def sound(self) -> bool:
        return self._process.poll() is None and self._folder.is_dir()

    def send(self, message: object) -> None:
        assert self._process.stdin
        with self._sending, suppress(OSError, ValueError):
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def receive(self) -> tuple[str, Any]:
        assert self._process.stdout
        try:
            message: tuple[str, Any] = pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return "ended", None
        return message

    def kill(self) -> None:
        """Also end the solvers that it started, which are in its own process group."""
        if hasattr(os, "killpg") and self._process.returncode is None:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def end(self) -> None:
        self.kill()
        with suppress(OSError), self._process:
            pass
        shutil.rmtree(self._folder, ignore_errors=True)
