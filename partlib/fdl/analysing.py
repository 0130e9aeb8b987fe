"""The analyses that a design offers."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from partlib.errors import PartlibError, PartlibWarning
from partlib.fdl.arguments import Texts, by_path, seconds, texts
from partlib.fdl.engine.network import Cell, Given, Relation, slots_below
from partlib.fdl.engine.slots import find_slot, give_input, split_path
from partlib.fdl.search.flatten import flatten
from partlib.fdl.search.money import read_money
from partlib.fdl.search.result import Result, Status, UndecidedError
from partlib.fdl.search.runner import OutOfTimeError, Runner
from partlib.fdl.search.solve import Search
from partlib.fdl.search.undecided import count_left_out
from partlib.fdl.solving import Solvable

if TYPE_CHECKING:
    from partlib.fdl.analysis.diagnosis import Diagnosis
    from partlib.fdl.analysis.ranges import Range
    from partlib.fdl.analysis.system import System


class Analysable(Solvable):
    """The part of ``Design`` that reasons about values which are still unknown.

    Each method takes ``inputs``, ``require``, ``currency``, ``rates`` and ``timeout`` as ``solve``
    does, and leaves the design as it was.
    """

    def diagnose(
        self,
        *,
        inputs: Mapping[str, object] | None = None,
        require: Texts = (),
        currency: str | None = None,
        rates: Mapping[str, float] | None = None,
        timeout: float | None = None,
    ) -> Diagnosis:
        """Say whether the constraints can hold: if not why, and if so which have no room."""
        from partlib.fdl.analysis.diagnosis import diagnose

        with self._posed((), inputs, require, currency, rates, timeout) as (system, _):
            return diagnose(system)

    def ranges(
        self,
        *paths: str,
        inputs: Mapping[str, object] | None = None,
        require: Texts = (),
        currency: str | None = None,
        rates: Mapping[str, float] | None = None,
        timeout: float | None = None,
    ) -> dict[str, Range]:
        """Return each slot's feasible range, by default for the class's own that are not set."""
        from partlib.fdl.analysis.decide import Decider
        from partlib.fdl.analysis.ranges import ranges

        with self._posed(paths, inputs, require, currency, rates, timeout) as (system, cells):
            found = ranges(Decider(system), cells or self._unset())
            notes = self._left_out(system)
        for note in notes:
            warnings.warn(PartlibWarning(note), stacklevel=2)
        return found

    def relations(
        self,
        *paths: str,
        inputs: Mapping[str, object] | None = None,
        require: Texts = (),
        currency: str | None = None,
        rates: Mapping[str, float] | None = None,
        timeout: float | None = None,
    ) -> list[str]:
        """Return the equations that the model implies between these slots alone."""
        from partlib.fdl.analysis.algebra import relations

        with self._posed(paths, inputs, require, currency, rates, timeout) as (system, cells):
            names = {cell: path for path, cell in cells.items()}
            if not names or not all(cell.kind.numeric for cell in names):
                raise PartlibError("a relation is between numbers", hint="Name numeric slots.")
            same = [f"{path} - {names[c]} = 0" for path, c in cells.items() if path != names[c]]
            rules = system.reach((rule for cell in names for rule in cell.rules), freed=names)
            try:
                return same + relations(system.question(rules, freed=names), names, system.deadline)
            except OutOfTimeError:
                hint = "Set more of the other slots, or raise --timeout."
                raise UndecidedError("the Gröbner basis took too long", hint=hint) from None

    def _left_out(self, system: System) -> list[str]:
        """Tell of the catalog rows that lack a value, as the ranges do not cover them."""
        state, result = self._state, Result(Status.UNKNOWN)
        if any(isinstance(rule, Relation) for rule in state.rules):
            runner = Runner(state.catalogs.snapshot, max(1.0, system.deadline - time.monotonic()))
            with suppress(OutOfTimeError, PartlibError):
                count_left_out(flatten(state, None), runner, result)
        return result.notes

    def _unset(self) -> dict[str, Cell]:
        slots = slots_below(self._state.root)
        unset = {p: c for p, c in slots if isinstance(c, Cell) and not isinstance(c.source, Given)}
        return {path: cell for path, cell in unset.items() if "!" not in path} or unset

    @contextmanager
    def _posed(
        self,
        paths: Iterable[str],
        inputs: Mapping[str, object] | None = None,
        require: Texts = (),
        currency: str | None = None,
        rates: Mapping[str, float] | None = None,
        timeout: float | None = None,
    ) -> Iterator[tuple[System, dict[str, Cell]]]:
        from partlib.fdl.analysis.system import System

        money, state, allowed = read_money(currency, rates), self._state, seconds(timeout)
        deadline = time.monotonic() + allowed
        notices: dict[str, None] = {}
        with state.step(keep=False):
            for text in texts(require, "require"):
                self._require(text, notices)
            for path, given in by_path(inputs).items():
                give_input(state, path, given)
            cells = {"!".join(split_path(path)): self._cell(path) for path in paths}
            state.propagate(tolerant=True)
            if self._reads_prices():
                settled = Search(state, None, money, allowed).run(1).currency
                money = money._replace(currency=settled or money.currency)
            yield System(state, money, deadline), cells
        for text in notices:
            warnings.warn(PartlibWarning(text), stacklevel=4)

    def _cell(self, path: str) -> Cell:
        held = find_slot(self._state, self._state.root, split_path(path))
        if not isinstance(held, Cell):
            raise PartlibError(f"{path} is a part", hint=f"Name one of its slots, as {path}!NAME.")
        return held

    def _reads_prices(self) -> bool:
        tables = self._state.catalogs
        relations = (rule for rule in self._state.rules if isinstance(rule, Relation))
        return any(tables.table(r).currency_of(name) for r in relations for name in r.columns)
