"""The part of a design that remembers: undo and redo, branches, and saving."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, cast

from partlib.errors import PartlibError, PartlibWarning
from partlib.fdl.analysing import Analysable
from partlib.fdl.arguments import seconds, whole
from partlib.fdl.engine.history import History, Line
from partlib.text import suggest

if TYPE_CHECKING:
    from collections.abc import Sequence

    from partlib.fdl.design import Design
    from partlib.fdl.process.branches import Branch, Difference
    from partlib.fdl.process.replay import Drift


class Branching(Analysable):
    _history: History
    _drift: Sequence[Drift] = ()
    _grouped = False

    def undo(self, steps: int = 1) -> None:
        """Take back the last ``steps`` steps."""
        self._require_between_steps()
        self._history.undo(whole(steps, "the number of steps"))

    def redo(self, steps: int = 1) -> None:
        """Take again the steps that were last undone. Any new step ends that chance."""
        taken, undone = self._line(self.current_branch)
        if not 1 <= whole(steps, "the number of steps") <= len(undone):
            raise PartlibError(f"cannot redo {steps} of the {len(undone)} steps undone")
        self._follow(Line((*taken, *undone[:steps]), undone[steps:]))

    @property
    def undone(self) -> list[str]:
        """The steps that ``redo`` would take, the next first."""
        return [step.text for step in self._history.undone]

    @contextmanager
    def step(self, text: str) -> Iterator[None]:
        """Make the changes within one step, all or nothing."""
        history, start, grouped = self._history, len(self._history), self._grouped
        self._grouped = True
        try:
            yield
        except BaseException:
            history.retract(start)
            raise
        finally:
            self._grouped = grouped
        if len(history) > start:
            history.merge(start, str(text))

    @property
    def branches(self) -> list[str]:
        return list(self._history.branches)

    @property
    def current_branch(self) -> str:
        return self._history.current

    def branch(self, name: str, at: int | None = None) -> None:
        """Begin a branch after ``at`` steps of this one, by default after all, and go there."""
        self._require_new(name)
        history = self._history
        if at is not None and not 0 <= whole(at, "the step") <= len(history):
            raise PartlibError(f"cannot branch after step {at} of the {len(history)} taken")
        self._enter(name, Line(tuple(history.steps[:at])))

    def switch(self, name: str) -> None:
        """Go to another branch, as it was left."""
        self._enter(name, self._line(name))

    def rename_branch(self, old: str, new: str) -> None:
        self._line(old)
        self._require_new(new)
        history = self._history
        history.branches = {new if n == old else n: line for n, line in history.branches.items()}
        history.current = new if history.current == old else history.current

    def delete_branch(self, name: str) -> None:
        """Forget a branch for good. The steps that others share with it stay."""
        self._line(name)
        if name == self.current_branch:
            raise PartlibError(f"the design is on the branch {name}", hint="Switch first.")
        del self._history.branches[name]

    def tree(self, timeout: float = 10.0) -> list[Branch]:
        """Return the branches, each searched for ``timeout`` seconds to tell if it is feasible."""
        from partlib.fdl.process.branches import tree

        return tree(cast("Design", self), seconds(timeout))

    def compare(self, first: str, second: str) -> list[Difference]:
        """Return the parts, constraints, inputs and values in which two branches differ."""
        from partlib.fdl.process.branches import compare

        return compare(cast("Design", self), self._line(first), self._line(second))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the design with all its branches, whole or not at all. ``load`` opens it."""
        from partlib.fdl.saving import save

        save(cast("Design", self), Path(path))

    @property
    def drift(self) -> list[Drift]:
        """What had changed, in the catalogs or the model, when this saved design was opened."""
        return list(self._drift)

    def _line(self, name: str) -> Line:
        if name not in self._history.branches:
            hint = suggest(str(name), self.branches, "branches")
            raise PartlibError(f"there is no branch {name}", hint=hint)
        return self._history.lines[name]

    def _require_new(self, name: str) -> None:
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise PartlibError(f"{name!r} is no name for a branch", hint="Give a line of text.")
        if name in self._history.branches:
            hint = "Switch to it, or choose another name."
            raise PartlibError(f"there is a branch {name} already", hint=hint)

    def _require_between_steps(self) -> None:
        if self._grouped:
            raise PartlibError("a step is being made", hint="Undo, redo or switch after its end.")

    def _enter(self, name: str, line: Line) -> None:
        history = self._history
        lines = history.lines
        self._follow(line, (lines | {name: line}, name))

    def _follow(self, line: Line, arrival: tuple[dict[str, Line], str] | None = None) -> None:
        from partlib.fdl.process.replay import follow

        self._require_between_steps()
        lost = follow(cast("Design", self), line)
        if arrival:
            self._history.branches, self._history.current = arrival
        for drift in lost:
            warnings.warn(PartlibWarning(drift.text), stacklevel=3)
