"""A worker: take jobs from standard input until it closes, which it does if the server dies."""

from __future__ import annotations

import _thread
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import traceback
from pathlib import Path
from typing import Any

from partlib.errors import PartlibError
from partlib.fdl.syntax.fence import fenced
from partlib.query.repository import Repository
from partlib.service.faults import describe, status_of
from partlib.service.notices import gathering
from partlib.service.workers.jobs import Jobs


def main(repository: str, folder: str) -> None:
    answers, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # Whatever a library prints must not get among the answers.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if hasattr(os, "nice"):
        os.nice(5)

    def send(kind: str, content: Any) -> None:
        with sending:
            answers.write(pickle.dumps((kind, content)))
            answers.flush()

    waiting: queue.Queue[tuple[str, dict[str, Any], list[Path]]] = queue.Queue()
    threading.Thread(target=_listen, args=(waiting, Path(folder)), daemon=True).start()
    jobs = Jobs(Repository(Path(repository)), lambda text: send("progress", text))
    while True:
        name, arguments, folders = waiting.get()
        try:
            with fenced(*folders), gathering() as notices:
                answer = getattr(jobs, name)(**arguments)
            send("answer", answer | {"warnings": notices} if isinstance(answer, dict) else answer)
        except PartlibError as error:
            send("error", (status_of(error), describe(error)))
        except Exception as error:
            traceback.print_exc()
            failure = PartlibError(f"partlib failed unexpectedly: {type(error).__name__}: {error}")
            send("error", (500, describe(failure)))


def _listen(waiting: queue.Queue[Any], folder: Path) -> None:
    """None asks the search to stop, as Ctrl-C would, and to answer with the best so far."""
    try:
        while True:
            if (message := pickle.load(sys.stdin.buffer)) is None:
                _thread.interrupt_main()
            else:
                waiting.put(message)
    except EOFError:
        shutil.rmtree(folder.parent, ignore_errors=True)  # The server can no longer do it.
    finally:
        if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)  # with the solvers that this worker started
        os._exit(0)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except (KeyboardInterrupt, BrokenPipeError):
        os._exit(0)
