"""The errors that partlib raises. Each carries its place, its cause and the way out."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, NamedTuple

_LIBRARY = f"{Path(__file__).with_name('fdl') / 'library'}{os.sep}"


class Place(NamedTuple):
    """A position in a file, or in a piece of text such as ``--where``. Counts start at 1."""

    file: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        file = self.file
        if file.startswith(_LIBRARY):
            # A shipped library goes by the name that ``use`` gives it, wherever it is installed.
            file = f"partlib/{file.removeprefix(_LIBRARY)}"
        return ":".join(str(part) for part in (file, *self[1:]) if part is not None)


class PartlibError(Exception):
    """The input or the call is at fault. Base of every error that partlib raises."""

    exit_status = 2

    def __init__(self, cause: str, *, place: Place | None = None, hint: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place
        self.hint = hint

    def __str__(self) -> str:
        message = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{message}\n  {self.hint}" if self.hint else message

    def __reduce__(self) -> tuple[Any, ...]:
        """Let a script's errors pass between processes, without the engine's objects in them."""
        kept = {k: v for k, v in vars(self).items() if k in ("cause", "place", "hint", "report")}
        return _bare, (type(self), self.args), kept


def _bare(kind: type[PartlibError], args: tuple[Any, ...]) -> PartlibError:
    return kind.__new__(kind, *args)


class NotFoundError(PartlibError, LookupError):
    """The question was well put, and the answer is that there is no such part or value."""

    exit_status = 1


class PartlibWarning(UserWarning):
    """Something that the user should know, though the answer stands."""
