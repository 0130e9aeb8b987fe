"""Time one solver on one job, in a process of its own."""

from __future__ import annotations

import json
import resource
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from benchmarks import renault
from benchmarks.compare.jobs import PROBLEMS, CannotStateError, Job, Problem, Run
from benchmarks.measure import ROOT


class Solver(StrEnum):
    OURS = "partlib"
    CPSAT = "CP-SAT"
    CONSTRAINT = "python-constraint2"
    ELIMINATION = "Python elimination"
    INTERPRETER = "partlib's interpreter"


class Outcome(StrEnum):
    RIGHT = "right"
    TIMED_OUT = "timed out"
    CANNOT_STATE = "cannot state it"
    WRONG = "WRONG"
    FAILED = "FAILED"


@dataclass(frozen=True)
class Trial:
    outcome: Outcome
    seconds: float | None = None
    """The limit, after a time-out."""
    megabytes: float | None = None
    detail: str = ""


def run(solver: Solver, problem: Problem, job: Job, scratch: Path, limit: float) -> Trial:
    """Run a trial and check its answer."""
    command = [sys.executable, "-m", __name__, solver, problem.name, job, str(scratch), str(limit)]
    process = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)
    if process.returncode == -signal.SIGALRM:
        return Trial(Outcome.TIMED_OUT, limit)
    if process.returncode:
        lines = process.stderr.strip().splitlines() or [f"exit status {process.returncode}"]
        return Trial(Outcome.FAILED, detail=lines[-1])
    report = json.loads(process.stdout.splitlines()[-1])
    if report is None:
        return Trial(Outcome.CANNOT_STATE)
    for answer in report["answers"]:
        if not problem.accepts(job, answer):
            return Trial(Outcome.WRONG, detail=f"{answer}, not {problem.known(job)}")
    return Trial(Outcome.RIGHT, report["seconds"], report["megabytes"])


def _build(solver: Solver, problem: Problem, job: Job, scratch: Path, limit: float) -> Run:
    """Build a model. Only the solver on trial is imported, so that peak memory is its own."""
    if solver is Solver.CPSAT:
        from benchmarks.compare import cpsat

        return cpsat.build(problem, job)
    if solver is Solver.CONSTRAINT:
        from benchmarks.compare import backtracking

        return backtracking.build(problem, job)
    if solver is Solver.ELIMINATION:
        from benchmarks.compare import elimination

        instance = renault.read(renault.DATA / problem.name)
        return lambda: elimination.count(instance)
    from benchmarks.compare import ours

    return ours.build(problem, job, scratch, solver is Solver.INTERPRETER, timeout=limit + 60)


def _measure(
    solver: Solver, problem: Problem, job: Job, scratch: Path, limit: float
) -> dict[str, object] | None:
    try:
        solve = _build(solver, problem, job, scratch, limit)
    except CannotStateError:
        return None
    # With no handler, the alarm ends the process even inside a solver's native code.
    signal.setitimer(signal.ITIMER_REAL, limit)
    start = time.perf_counter()
    answers = [solve()]
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if job is Job.LIST and solver in (Solver.OURS, Solver.INTERPRETER):
        from benchmarks.compare import ours

        answers.append(ours.rows_written(scratch))
    megabytes = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
    return {"answers": answers, "seconds": seconds, "megabytes": megabytes}


if __name__ == "__main__":
    who, name, what, folder, most = sys.argv[1:]
    print(json.dumps(_measure(Solver(who), PROBLEMS[name], Job(what), Path(folder), float(most))))
