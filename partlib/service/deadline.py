"""A time limit for work that must stay in the server, as the edits of an open design must."""

from __future__ import annotations

import ctypes
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import TypeVar

from partlib.query.snapshot import interrupt
from partlib.service.faults import OverdueError

T = TypeVar("T")
_TICK = 0.1
_lock = threading.Lock()
_deadlines: dict[int, float] = {}
_watching = threading.Event()


class _Stop(BaseException):
    """Like Ctrl-C, it passes the handlers of ordinary errors."""


def limited(seconds: float, work: Callable[[], T]) -> T:
    """Return what ``work`` does, or raise OverdueError once it has taken ``seconds``.

    The work is stopped anywhere, so it must write no file, and what it changed must be given up.
    This does not nest. Nor is it a context manager, whose own exit could be what is stopped.
    """
    thread, end = threading.get_ident(), time.monotonic() + seconds
    try:
        try:
            with _lock:
                _deadlines[thread] = end
                if not _watching.is_set():
                    threading.Thread(target=_watch, daemon=True).start()
                    _watching.set()
            answer = _stoppable(work)
        finally:
            with _lock:
                _raise_in(thread, None)  # One may be on its way still. No more will follow.
    except _Stop:
        raise OverdueError(seconds) from None
    except Exception:
        if time.monotonic() <= end:
            raise
    finally:
        with _lock:
            _deadlines.pop(thread, None)
    if time.monotonic() > end:
        raise OverdueError(seconds)
    return answer


def _stoppable(work: Callable[[], T]) -> T:
    """A thread is stopped only while this is on its stack."""
    return work()


def _can_stop(thread: int) -> bool:
    frame = sys._current_frames().get(thread)
    frames = traceback.walk_stack(frame) if frame else ()
    return any(outer.f_code is _stoppable.__code__ for outer, _ in frames)


def _watch() -> None:
    """Stop a late thread's queries, which ends most work in good order, and then the thread.

    Both are repeated, as Python drops an exception that arrives in a finalizer.
    """
    while True:
        time.sleep(_TICK)
        with _lock:
            if not _deadlines:
                _watching.clear()
                return
            for thread, end in _deadlines.items():
                if (late := time.monotonic() - end) > 2 * _TICK and _can_stop(thread):
                    _raise_in(thread, _Stop)
                if late > 0:
                    interrupt(thread)


def _raise_in(thread: int, error: type[BaseException] | None) -> None:
    """None takes back one that has not yet arrived."""
    raised = ctypes.py_object(error) if error else None
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), raised)
