"""Search a design, and decide its status."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from partlib.expr.tree import Constant, Ref
from partlib.fdl.engine.network import Objective, Origin
from partlib.fdl.engine.state import State
from partlib.fdl.search.backend import Backend, Undecided
from partlib.fdl.search.conflict import Conflict
from partlib.fdl.search.flatten import flatten
from partlib.fdl.search.money import settle_currency
from partlib.fdl.search.planned import Planned
from partlib.fdl.search.planner import answers
from partlib.fdl.search.planner.leaves import Mode
from partlib.fdl.search.planner.translate import Translation
from partlib.fdl.search.problem import Money, Problem
from partlib.fdl.search.report import Report, in_source_order
from partlib.fdl.search.result import Result, Status
from partlib.fdl.search.runner import OutOfTimeError, Progress, Runner
from partlib.fdl.search.typos import unlisted_texts
from partlib.fdl.search.undecided import count_left_out, find_undecided, name_of
from partlib.text import listing, natural_key, show


class Search:
    """One search of a state that has propagated. ``warnings`` fills as it runs.

    With ``interpret``, the interpreter does it all. Otherwise it does only what SQL cannot.
    """

    def __init__(
        self,
        state: State,
        goal: Objective | None,
        money: Money,
        seconds: float,
        problem: Problem | None = None,
        *,
        interpret: bool = False,
        progress: Progress | None = None,
    ) -> None:
        self.warnings = list(unlisted_texts(state))
        self.interrupted = False
        self._state, self._seconds = state, seconds
        self.runner = Runner(state.catalogs.snapshot, seconds, progress)
        self.problem = problem or flatten(state, goal)
        self.problem.money = money
        self._report = Report(self.problem, state.catalogs.snapshot)
        self._result = self._report.blank()
        self._interpret = interpret
        self._backend = self._backend_for(self.problem)
        if isinstance(self._backend, Planned):
            # A doubt about an empty slot is the search's to settle.
            settled = (
                rule for rule in state.doubts if all(c.value is not None for c in rule.cells)
            )
            self.warnings += [state.doubts[rule] for rule in settled]

    def run(self, limit: int | None, count: bool = False) -> Result:
        """Find the first ``limit`` designs, or all, or only ``count`` them."""
        if count:
            self._drop_goals()
            return self._guarded(self._backend.count, known=False)

        def job() -> None:
            if limit is None:
                self._cover_all()
            self._backend.search(limit)

        return self._guarded(job, limit=limit)

    def pareto(self) -> Result:
        """Find a design for each point of the goals that no design beats on them all."""
        result = self._guarded(self._backend.front)
        reals = (free.variable.label for free in self.problem.free if free.continuous)
        if names := [name for name in reals if name in result.missing]:
            result.notes.append(f"A front needs finite choices: give {listing(names)} a step(s).")
        return result

    def stream(self, path: Path) -> Result:
        """Write every design to a file, and only count them in the result."""

        def job() -> int:
            self._cover_all()
            number = self._write(self._backend.query(), path)
            self._backend.found = []
            return number

        return self._guarded(job)

    def write(self, result: Result, path: Path) -> None:
        """Write a result's designs to a file, however little time is left."""
        from partlib.fdl.search import export

        runner = Runner(self._state.catalogs.snapshot, float("inf"))
        rows = [self._report.row(design) for design in result]
        query = export.stored(rows, self.problem, self._report, runner)
        export.write(query, path, self.problem, self._report, runner)

    def values(self, term: Ref | Constant, pending: bool) -> tuple[Result, list[Any]]:
        """Find the values that a term has in the designs. The result's count is their number."""
        found: list[Any] = []
        self._drop_goals()

        def job() -> int:
            if isinstance(term, Ref):
                found.extend(x for x in self._backend.values(term, pending) if x is not None)
            elif self._backend.count() or (pending and self._backend.undecided(False)):
                found.append(term.value)
            return len(found)

        return self._guarded(job, known=False), sorted(found, key=natural_key)

    def _backend_for(self, problem: Problem) -> Backend:
        variables = self._report.variables
        if not (self._interpret or problem.beyond_sql):
            return Planned(problem, self.runner, variables)
        from partlib.fdl.search.interpreted import Interpreted

        return Interpreted(problem, self.runner, variables, self._state, self._interpret)

    def _drop_goals(self) -> None:
        """A design is one whether its goal has a value or not."""
        if self.problem.goals and not self.problem.goal_is_loose:
            self.problem.objective, self.problem.tiebreaks = None, []
            self._backend = self._backend_for(self.problem)

    def _cover_all(self) -> None:
        """Give up ranking the designs, if that would leave some of them out."""
        problem, result = self.problem, self._result
        if problem.goal_is_loose or not problem.goal_may_lack_value:
            return
        every = self._backend_for(replace(problem, objective=None, tiebreaks=[])).count()
        if every and (unranked := every - self._backend_for(problem).count()):
            self._drop_goals()
            result.notes.append(
                f"The designs are not ranked: {listing(result.goals, 'or')} has no value for "
                f"{unranked:,} of them."
            )
            result.goal, result.goals = None, []

    def _write(self, query: str | None, path: Path) -> int:
        from partlib.fdl.search import export

        query = query or export.stored(self._backend.found, self.problem, self._report, self.runner)
        return export.write(query, path, self.problem, self._report, self.runner)

    def _guarded(
        self, job: Callable[[], int | None], known: bool = True, limit: int | None = None
    ) -> Result:
        """Run a job that counts designs or finds them. What it has found outlasts a stop."""
        result, problem = self._result, self.problem
        for rule, violation in self._state.violated.items():
            return self._infeasible(rule.origins, f"{violation.cause}.")
        if problem.contradiction:
            return self._infeasible(problem.contradiction)
        try:
            result.currency = settle_currency(problem, self.runner, self.warnings)
            count_left_out(problem, self.runner, result)
            try:
                result.count = job() or 0
            finally:
                result.designs = self._report.solutions(self._backend.found)
                result.count = result.count or len(result.designs)
                self.warnings += self._backend.doubts.values()
                for row in self._backend.found if limit == 1 else ():
                    result.notes += dict.fromkeys(self._backend.forks.get(row, ()))
            plan, self.runner.session.plan = self.runner.session.plan, None
            try:
                return self._conclude(known, limit)
            finally:
                self.runner.session.plan = plan
        except OutOfTimeError:
            way_out = "Raise --timeout, or narrow the choices"
            return self.stopped(f"did not end within {show(float(self._seconds))} s. {way_out}")
        except KeyboardInterrupt:
            self.interrupted = True
            return self.stopped("was interrupted")

    def stopped(self, why: str) -> Result:
        """Return what has been found, as a result that is ``unknown``."""
        self._result.status = Status.UNKNOWN
        self._result.notes.append(f"Unknown: the search {why}.")
        return self._result

    def _conclude(self, known: bool, limit: int | None) -> Result:
        """Give the result its status. Once it is full, only a better candidate could matter."""
        result, problem = self._result, self.problem
        known, full = known and not result.count, result.count == limit
        if not full or self._backend.ranks_by_goal(limit):
            to_beat = result.designs[-1].objective if full else None
            if self._incomplete(self._backend.undecided(known, to_beat), known):
                return result
        if result.count:
            result.status = Status.SOLVED
            return result
        if result.left_out and self._only_with_gaps(known):
            return result
        rules = [rule for rule in self._state.rules if any(c.value is None for c in rule.cells)]
        origins = [rule.origin for rule in rules] + [rows.origin for rows in problem.rows]
        return self._infeasible(origins + [goal.origin for goal in problem.goals])

    def _incomplete(self, found: Undecided | None, known: bool) -> bool:
        """Report what is pending in the candidates that are neither designs nor ruled out."""
        result, reasons = self._result, self.problem.lacking
        if found:
            result.status, result.pending = Status.INCOMPLETE, found.pending
            result.missing = list(dict.fromkeys(variable.label for variable in found.missing))
            result.notes += [reasons[variable] for variable in found.missing if variable in reasons]
            if known:
                result.designs = self._report.solutions([(None, *found.known)])
        return bool(found)

    def _only_with_gaps(self, known: bool) -> bool:
        """Say whether a row that was left out could have served."""
        result, variables = self._result, self._report.variables if known else []
        translation = Translation(self.problem, self.runner, Mode.LENIENT, shown=known)
        if not answers.exists(translation.network(pending=True), self.runner):
            return False
        if not self._incomplete(find_undecided(translation, self.runner, variables), known):
            result.status = Status.INCOMPLETE
            gapped = (rows for rows in self.problem.rows if name_of(rows) in result.left_out)
            result.pending = [rows.origin for rows in gapped]
        result.notes.append(
            f"Only rows that lack {listing(result.missing, 'or') or 'a value'} could serve. "
            "Fill in the catalog."
        )
        return True

    def _infeasible(self, origins: Iterable[Origin], reason: str | None = None) -> Result:
        named = dict.fromkeys(origins)
        cells = [cell for rule in self._state.rules if rule.origin in named for cell in rule.cells]
        sources, given = self._state.support(cells)
        shared = [origin for cell in cells for origin in cell.identities]
        inputs = {c.label: str(c.value) if c.hidden else c.value for c in given}
        constraints = in_source_order([*named, *sources, *shared])
        self._result.status = Status.INFEASIBLE
        self._result.conflict = Conflict(constraints, inputs, reason)
        return self._result
