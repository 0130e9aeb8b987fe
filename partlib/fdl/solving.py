"""The searches that a design offers."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from partlib.errors import PartlibError, PartlibWarning, Place
from partlib.fdl.arguments import Texts, by_path, seconds, texts, whole
from partlib.fdl.documents.trust import trust_notes
from partlib.fdl.engine.build import add_constraint, objective
from partlib.fdl.engine.library import Library
from partlib.fdl.engine.network import Objective
from partlib.fdl.engine.slots import find_slot, give_input, split_path
from partlib.fdl.engine.state import State
from partlib.fdl.search.flatten import flatten
from partlib.fdl.search.money import read_money
from partlib.fdl.search.result import Result, Solution, Status
from partlib.fdl.search.solve import Search
from partlib.fdl.syntax.parse import parse_constraint
from partlib.fdl.syntax.source import with_line
from partlib.fdl.syntax.tree import Goal

if TYPE_CHECKING:
    from partlib.fdl.design import Design


class Solvable:
    """The part of ``Design`` that searches. A search leaves the design as it was."""

    _library: Library
    _state: State
    _fixed = False
    """Whether a search has settled the structure for the moment."""
    _interpret = False
    """Whether the interpreter does all of a search. Tests hold the planner to it."""

    def solve(
        self,
        *,
        limit: int | None = 1,
        count: bool = False,
        pareto: bool = False,
        sample: bool = False,
        explain: bool = False,
        out: str | os.PathLike[str] | None = None,
        inputs: Mapping[str, object] | None = None,
        require: Texts = (),
        minimize: Texts | None = None,
        maximize: Texts | None = None,
        config: str | None = None,
        currency: str | None = None,
        rates: Mapping[str, float] | None = None,
        timeout: float | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> Result:
        """Search for the best design, or the best ``limit``, or all if that is None.

        ``inputs``, ``require`` and the goals hold for this search only. With ``count``, every
        design is counted and none is listed. ``pareto`` finds the designs that no other beats on
        all the goals. ``sample`` asks for a feasible value of each real that nothing fixes.
        ``out`` is a CSV or Parquet file for the designs, which are then not kept if they are all.
        ``rates`` gives what one unit of each other currency costs in ``currency``.
        """
        limit = None if limit is None else whole(limit, "the limit", least=1)
        minimize, maximize = texts(minimize, "minimize"), texts(maximize, "maximize")
        inputs, require, timeout = by_path(inputs), texts(require, "require"), seconds(timeout)
        options = {name: value for name, value in locals().items() if name != "self"}
        given = [("--minimize", text) for text in minimize]
        given += [("--maximize", text) for text in maximize]
        path = None if out is None else Path(out)
        _check(count, pareto, path, len(given))
        if self._state.operators and not self._fixed:
            from partlib.fdl.structure import search as across

            return across.solve(cast("Design", self), options)
        deadline = time.monotonic() + timeout
        posed = self._search(inputs, require, given, config, currency, rates, timeout, progress)
        with posed as (search, goals):
            if pareto and len(goals) < 2:
                hint = "Give --minimize or --maximize for each, or state them under goal."
                raise PartlibError("a Pareto front needs two goals or more", hint=hint)
            search.runner.session.plan = [] if explain else None
            streamed = path if limit is None and not pareto else None
            if streamed:
                result = search.stream(streamed)
            else:
                result = search.pareto() if pareto else search.run(limit, count)
            single = not pareto or result.status is Status.INFEASIBLE or sample
            if (not result or sample) and single and not (config or search.interrupted):
                from partlib.fdl.analysis import refine

                try:
                    result = refine(
                        self._state,
                        goals[0] if goals else None,
                        read_money(currency, rates),
                        result,
                        deadline=deadline,
                        limit=limit,
                        count=count,
                        sample=sample,
                        tiebreaks=goals[1:],
                        progress=progress,
                    )
                except KeyboardInterrupt:
                    # That there is no design is already proved. Only the reason was still sought.
                    if result.status is not Status.INFEASIBLE:
                        result = search.stopped("was interrupted")
            if path and (any(result) or result.status is Status.INFEASIBLE):
                search.write(result, path)
            if explain and not self._state.violated:
                from partlib.fdl.search import explain as explaining

                explaining.explain(search.problem, search.runner, result)
            if result.designs or (streamed and result.count):
                result.trust = trust_notes(self, result)
        return result

    def solutions(
        self,
        limit: int | None = None,
        *,
        pareto: bool = False,
        inputs: Mapping[str, object] | None = None,
        require: Texts = (),
        minimize: Texts | None = None,
        maximize: Texts | None = None,
        config: str | None = None,
        currency: str | None = None,
        rates: Mapping[str, float] | None = None,
        timeout: float | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> Iterator[Solution]:
        """Return every design, best first. Raise UndecidedError if some may be missing."""
        result = self.solve(
            limit=limit,
            pareto=pareto,
            inputs=inputs,
            require=require,
            minimize=minimize,
            maximize=maximize,
            config=config,
            currency=currency,
            rates=rates,
            timeout=timeout,
            progress=progress,
        )
        return iter(_decided(result).designs)

    def count(
        self,
        *,
        inputs: Mapping[str, object] | None = None,
        require: Texts = (),
        config: str | None = None,
        currency: str | None = None,
        rates: Mapping[str, float] | None = None,
        timeout: float | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> int:
        """Return the number of designs. Raise UndecidedError if it cannot be told."""
        result = self.solve(
            count=True,
            inputs=inputs,
            require=require,
            config=config,
            currency=currency,
            rates=rates,
            timeout=timeout,
            progress=progress,
        )
        return _decided(result).count

    def options(
        self,
        path: str,
        *,
        pending: bool = False,
        inputs: Mapping[str, object] | None = None,
        require: Texts = (),
        config: str | None = None,
        currency: str | None = None,
        rates: Mapping[str, float] | None = None,
        timeout: float | None = None,
    ) -> list[Any]:
        """Return the values of a slot, or the identifiers of a part, that still lead to a design.

        Where inputs are missing, that raises UndecidedError. With ``pending`` it returns the
        values that nothing has ruled out yet.
        """
        options: dict[str, Any] = {"inputs": by_path(inputs), "require": texts(require, "require")}
        options |= {"config": config, "currency": currency, "rates": rates, "timeout": timeout}
        if self._state.operators and not self._fixed:
            from partlib.fdl.structure import search as across

            return across.values(cast("Design", self), path, pending, options)
        names = split_path(path)
        with self._search(read=names, **options) as (search, _):
            problem, key = search.problem, "!".join(names)
            term = problem.parts[key].name if key in problem.parts else problem.outputs.get(key)
            if not term:
                hint = f"Name one of its slots, as {path}!NAME."
                raise PartlibError(f"{path} is a part that has no identifier", hint=hint)
            result, values = search.values(term, pending)
        if not (pending and result.status is Status.INCOMPLETE):
            _decided(result)
        return values

    @contextmanager
    def _as_built(self, solution: Solution) -> Iterator[None]:
        """Let the design have the structure in which a search found ``solution``."""
        if self._fixed or not self._state.operators:
            yield
            return
        from partlib.fdl.structure.variants import Built, built

        given = (solution._inputs, solution.structure) if isinstance(solution, Built) else ({}, {})
        with built(cast("Design", self), *given):
            yield

    @contextmanager
    def _search(
        self,
        inputs: Mapping[str, object] | None = None,
        require: Texts = (),
        goals: Sequence[tuple[str, str]] = (),
        config: str | None = None,
        currency: str | None = None,
        rates: Mapping[str, float] | None = None,
        timeout: float | None = None,
        progress: Callable[[str], None] | None = None,
        read: Sequence[str] = (),
    ) -> Iterator[tuple[Search, Sequence[Objective]]]:
        """Set the design up for one search, and afterwards put it back and give the warnings."""
        money, state = read_money(currency, rates), self._state
        notices: dict[str, None] = {}
        with state.step(keep=False):
            for text in texts(require, "require"):
                self._require(text, notices)
            bound = [self._goal(*goal, notices) for goal in goals] or state.objectives
            for path, given in (inputs or {}).items():
                give_input(state, path, given)
            find_slot(state, state.root, read)
            state.propagate(tolerant=True)
            generators = None
            if config is not None:
                from partlib.fdl.search.configs import read_config

                generators = read_config(state, self._library, config)
            goal = bound[0] if bound else None
            search = Search(
                state,
                goal,
                money,
                seconds(timeout),
                flatten(state, goal, bound[1:], generators),
                interpret=self._interpret,
                progress=progress,
            )
            yield search, bound
        for text in dict.fromkeys([*notices, *search.warnings]):
            warnings.warn(PartlibWarning(text), stacklevel=4)

    def _require(self, text: str, notices: dict[str, None]) -> None:
        try:
            constraint = parse_constraint(text, "--require")
            add_constraint(self._state, self._library, self._state.root, constraint, notices)
        except PartlibError as error:
            raise with_line(error, {"--require": text.strip()}) from None

    def _goal(self, source: str, text: str, notices: dict[str, None]) -> Objective:
        try:
            parsed = parse_constraint(text, source)
            if parsed.precondition or len(parsed.body) > 1:
                raise PartlibError("a goal is one formula", place=Place(source))
            goal = Goal(source == "--maximize", parsed.body[0], place=Place(source))
            return objective(self._state, self._library, goal, notices)
        except PartlibError as error:
            raise with_line(error, {source: text.strip()}) from None


def _check(count: bool, pareto: bool, out: Path | None, goals: int) -> None:
    if goals > 1 and not pareto:
        hint = "Give one --minimize or one --maximize, or add --pareto."
        raise PartlibError("there can be one goal", hint=hint)
    if count and (pareto or out):
        cause = f"--count and {'--pareto' if pareto else '--out'} exclude each other"
        raise PartlibError(cause, hint="Give one of them.")
    if out:
        from partlib.fdl.search.export import require_writable

        require_writable(out)


def _decided(result: Result) -> Result:
    if result.status not in (Status.SOLVED, Status.INFEASIBLE):
        raise result.error()
    for note in result.notes:
        warnings.warn(PartlibWarning(note), stacklevel=3)
    return result
