"""A time limit for work that must stay in the server, as the edits of an open design must."""

from __future__ import annotations

import ctypes
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from partlib.service.faults import OverdueError

_TICK = 0.1
_lock = threading.Lock()
_deadlines: dict[int, float] = {}
_watching = threading.Event()


class _Stop(BaseException):
    """Like Ctrl-C, it passes the handlers of ordinary errors."""


@contextmanager
def limited(seconds: float) -> Iterator[None]:
    """Raise OverdueError once the work within has taken ``seconds``. This does not nest.

    The work is stopped anywhere, so it must write no file, and what it changed must be given up.
    """
    thread = threading.get_ident()
    try:
        with _lock:
            _deadlines[thread] = time.monotonic() + seconds
            if not _watching.is_set():
                threading.Thread(target=_watch, daemon=True).start()
                _watching.set()
        try:
            yield
        finally:
            with _lock:
                if _deadlines.pop(thread, None) is None:
                    raise _Stop  # It was caught on its way, or is still to arrive.
    except _Stop:
        _raise_in(thread, None)
        raise OverdueError(seconds) from None


def _watch() -> None:
    while True:
        time.sleep(_TICK)
        with _lock:
            if not _deadlines:
                _watching.clear()
                return
            for thread in [t for t, end in _deadlines.items() if end < time.monotonic()]:
                del _deadlines[thread]
                _raise_in(thread, _Stop)


def _raise_in(thread: int, error: type[BaseException] | None) -> None:
    """None takes back one that has not yet arrived."""
    raised = ctypes.py_object(error) if error else None
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), raised)
