"""What ``draw`` returns, whether of a part, an assembly, a shaft or a pattern."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partlib.errors import PartlibError, Place
from partlib.geometry.sheet import Sheet, to_svg
from partlib.text import listing

if TYPE_CHECKING:
    from partlib.geometry.assembly.tree import Problem
    from partlib.geometry.frames import Frame


class Drawing(ABC):
    """Made by ``draw``. It is true if no check found a fault."""

    _formats: tuple[str, ...] = (".svg", ".dxf", ".stl", ".step", ".stp")
    _has_chart = False

    def __init__(self, name: str, problems: Sequence[Problem] = ()) -> None:
        self.name = name
        self.problems = list(problems)
        """Each has ``rule``, ``parts``, ``message``, and whether it is a ``fault``."""

    def __bool__(self) -> bool:
        return not any(problem.fault for problem in self.problems)

    def __repr__(self) -> str:
        return f"<Drawing {self.name}>"

    @property
    def frames(self) -> Mapping[str, Frame]:
        """The global ``origin`` and axes ``x``, ``y`` and ``z`` of each part and named feature."""
        return {}

    def save(self, path: str | os.PathLike[str], *, exploded: bool = False) -> list[Path]:
        """Write the format of the file's ending, over any such file, and return what was written.

        ``exploded`` gives the assembly chart, and beside it one for each subassembly.
        """
        out = Path(path)
        if out.suffix.lower() not in self._formats:
            cause = f"the name does not say which format to write {self.name} in"
            hint = f"End the name in {listing(self._formats, 'or')}."
            raise PartlibError(cause, place=Place(str(out)), hint=hint)
        if exploded and not self._has_chart:
            hint = "Leave out --exploded."
            raise PartlibError(f"{self.name} is one part, so it has no assembly chart", hint=hint)
        return self._write(out, exploded)

    def to_json(self) -> dict[str, Any]:
        problems = [problem._asdict() for problem in self.problems]
        return {
            "ok": bool(self),
            "name": self.name,
            "problems": problems,
            "schematic": {},
            "frames": {},
        }

    def _repr_svg_(self) -> str:
        return to_svg(self._sheet())

    @abstractmethod
    def _sheet(self) -> Sheet: ...

    @abstractmethod
    def _write(self, out: Path, exploded: bool) -> list[Path]: ...
