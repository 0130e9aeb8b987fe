"""A design: one instance of a model's class, with its inputs."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from partlib.errors import PartlibError, PartlibWarning
from partlib.fdl.arguments import by_path, seconds, whole
from partlib.fdl.engine.build import Builder
from partlib.fdl.engine.entries import cell_for
from partlib.fdl.engine.history import Action, Change, History, Step
from partlib.fdl.engine.library import Library
from partlib.fdl.engine.network import Cell, Instance, Origin, Outcome, Rule
from partlib.fdl.engine.prices import with_prices
from partlib.fdl.engine.slots import find_slot, split_path
from partlib.fdl.engine.state import State
from partlib.fdl.process.actions import cell_at, entered, perform, plain, settle
from partlib.fdl.restructuring import Restructuring
from partlib.fdl.syntax.printer import value_text

if TYPE_CHECKING:
    from collections.abc import Callable

    from partlib.fdl.engine.databases import Candidates
    from partlib.fdl.engine.inspection import Firing, SlotView
    from partlib.fdl.engine.why import Reason

_NOTHING: Any = object()


class Recipe(NamedTuple):
    """A design's class, and the name, the file and the text of each model that was loaded.

    ``texts`` has the text of those, and of all that they use, by name.
    """

    class_name: str
    sources: tuple[tuple[str, Path | None, str], ...]
    texts: Mapping[str, str]


class Design(Restructuring):
    """Made by ``Model.create``. Each change is one step of ``history``; a search is none."""

    def __init__(self, library: Library, state: State, recipe: Recipe) -> None:
        self._library, self._state, self._recipe = library, state, recipe
        self._history = History(state)
        self._listener: Callable[[Rule, Outcome], None] | None = None
        self._first_library = library
        state.propagate(tolerant=True)
        with state.tolerating():
            settle(self, [])
        state.trail.forget()

    def __repr__(self) -> str:
        return f"<Design {self._state.root.class_name}>"

    def __getitem__(self, path: str) -> Any:
        """Return what a slot holds now, before any search: None if it has no value yet."""
        with self._reading(path) as cell:
            return cell.value

    def __contains__(self, path: str) -> bool:
        """Say whether there is such a slot, with a value or without."""
        with self._state.step(keep=False), suppress(PartlibError):
            find_slot(self._state, self._state.root, split_path(path))
            return True
        return False

    def set(
        self,
        path: str | Mapping[str, object],
        value: object = _NOTHING,
        *,
        pin: bool | None = None,
        backward: bool = True,
    ) -> None:
        """Give a slot a value, or several slots theirs in one step, and propagate.

        A value is a number in the slot's unit, text such as ``"20 kN"``, or for a part its
        identifier. None takes an input back. ``pin`` pins or releases the value. A value on a
        computed slot is a requirement, or without ``backward`` refused. A step that violates a
        constraint raises RefusedError and changes nothing.
        """
        if isinstance(path, str) == (value is _NOTHING):
            raise PartlibError("set takes a path and a value, or one mapping of paths to values")
        values = {path: value} if isinstance(path, str) else by_path(path)
        said = (f"{slot} = {_said(given)}" for slot, given in values.items())
        action: Action = {"op": "set", "values": values}
        action |= {} if pin is None else {"pin": bool(pin)}
        action |= {} if backward else {"backward": False}
        with self._step(f"set {', '.join(said)}", action) as notices:
            perform(self, action, notices)
            action["values"] = entered(self._state, values)

    def initialize(self) -> None:
        """Take back every input, as one more step."""
        self._do("initialize", {"op": "initialize"})

    @property
    def history(self) -> list[Change]:
        """The steps taken, the oldest first."""
        return list(self._history.changes)

    @property
    def pending(self) -> list[Origin]:
        """The constraints that lack values, and so are not known to hold."""
        with with_prices(self._state):
            return list(dict.fromkeys(rule.origin for rule in self._state.pending()))

    @property
    def violations(self) -> list[PartlibError]:
        """What the model's own defaults violate. No step adds to these."""
        return list(self._state.violated.values())

    def slots(self, part: str = "") -> list[SlotView]:
        """Describe the slots of the design, or of one of its parts."""
        from partlib.fdl.engine.inspection import slots_of

        with with_prices(self._state):
            return slots_of(self._part(part), "!".join(split_path(part)))

    def why(self, path: str) -> Reason:
        """Return how a slot came by its value, or what it waits for."""
        from partlib.fdl.engine.why import explain

        with self._reading(path) as cell:
            return explain(self._state, cell)

    def candidates(self, part: str = "", number: int = 1) -> Candidates:
        """Return the rows of a type B database that fit what is known. ``number`` picks one."""
        from partlib.fdl.engine.databases import retrieve

        owner = self._part(part)
        if not 1 <= whole(number, "the number") <= len(owner.databases):
            which = f" number {number}" if owner.databases else ""
            hint = "Name a part whose class has a database section."
            raise PartlibError(f"{owner.class_name} has no database{which}", hint=hint)
        with with_prices(self._state):
            return retrieve(self._state, owner.databases[number - 1])

    def config(
        self, name: str, part: str = "", *, number: int = 1, timeout: float = 600.0
    ) -> dict[str, Any] | None:
        """Generate and test, and keep the first combination that passes, or the ``number``th.

        Return its values, or None, with nothing changed, if there is none.
        """
        from partlib.fdl.engine.generators import generate

        if whole(number, "the number") < 1:
            raise PartlibError(f"combinations count from 1, not from {number}")
        action: Action = {"op": "choose"}
        with self._step(f"config {name}", action) as notices:
            found = generate(self._state, self._library, self._part(part), name, seconds(timeout))
            values = next((v for index, v in enumerate(found, 1) if index == number), None)
            cells = {path: cell_at(self._state, path) for path in values or ()}
            action["values"] = {path: plain(cell.value) for path, cell in cells.items()}
            action["generators"] = {p: c.generator.text for p, c in cells.items() if c.generator}
            if values is not None:
                settle(self, notices)
        if values is None:
            self._history.retract(len(self._history) - 1)
        return values

    def configurations(
        self, name: str, part: str = "", *, limit: int | None = None, timeout: float = 600.0
    ) -> list[dict[str, Any]]:
        """Return the combinations of a config that pass, in order. The design stays as it is."""
        from itertools import islice

        from partlib.fdl.engine.generators import generate

        with self._state.step(keep=False):
            found = generate(self._state, self._library, self._part(part), name, seconds(timeout))
            return list(islice(found, None if limit is None else whole(limit, "the limit", 0)))

    def ask(self, goals: str) -> dict[str, Any] | None:
        """Prove goals, such as ``:widen(self, 2)``, and return their variables, or None for no.

        What their messages change is one step.
        """
        from partlib.fdl.shell.session import ask

        return ask(self, goals)

    def trace(self, listener: Callable[[Firing], object] | None) -> None:
        """Tell ``listener`` of each constraint that computes or decides something. None stops."""
        from partlib.fdl.engine.inspection import observer

        self._listener = observer(listener) if listener else None

    def _blank(self) -> Design:
        """Return a design as this one began."""
        library, name = self._first_library, self._recipe.class_name
        return Design(library, Builder(library, name).state, self._recipe)

    def _do(self, text: str, action: Action) -> None:
        with self._step(text, action) as notices:
            perform(self, action, notices)

    @contextmanager
    def _step(self, text: str, action: Action) -> Iterator[list[str]]:
        """Every change goes through here, to be recorded, traced and warned of."""
        state, notices = self._state, list[str]()
        known = set(state.doubts.values())
        observer, state.observer = state.observer, self._listener
        try:
            with self._history.step(Step(text, (action,))):
                yield notices
        finally:
            state.observer = observer
        if self._firing is not None:
            self._firing += notices
            return
        for notice in (*notices, *(d for d in state.doubts.values() if d not in known)):
            warnings.warn(PartlibWarning(notice), stacklevel=4)

    @contextmanager
    def _reading(self, path: str) -> Iterator[Cell]:
        """Yield a slot's cell. A catalog attribute that the model does not read is looked up."""
        state = self._state
        with state.step(keep=False):
            cell = cell_for(find_slot(state, state.root, split_path(path)))
            if cell is None:
                hint = f"Name one of its slots, as {path}!NAME."
                raise PartlibError(f"{path} is a part", hint=hint)
            state.propagate(tolerant=True)
            with with_prices(state):
                yield cell

    def _part(self, path: str) -> Instance:
        state = self._state
        with state.step(keep=False):
            held = find_slot(state, state.root, split_path(path) if path else ())
        if not isinstance(held, Instance):
            raise PartlibError(f"{path} is a parameter, where a part is needed")
        return held


def _said(given: object) -> str:
    if isinstance(given, int) and abs(given) >= 2**63:
        return "a huge number"
    return "nil" if given is None else value_text(given)
