"""partlib's side: the FDL models through the public API."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import partlib
from benchmarks.compare.jobs import Job, Problem, Run
from partlib.fdl.model import loads

_WARM_UP = """
class warm_up
parameter
  a integer [>= 1, =< 3], b integer [>= 1, =< 3];
where
  a < b;
goal
  minimize a + b;
end.
"""


def build(problem: Problem, job: Job, scratch: Path, interpret: bool, **options: Any) -> Run:
    repo = partlib.open(scratch / "repo")
    warm_up = loads(_WARM_UP, repo).create()
    design = partlib.load(problem.model or scratch / "car.fdl", repo=repo).create()
    warm_up._interpret = design._interpret = interpret
    # Imports that wait for the first search are start-up too.
    _run(warm_up, job, scratch / "warm_up.parquet", options)()
    return _run(design, job, scratch / "all.parquet", {"require": problem.require, **options})


def rows_written(scratch: Path) -> int:
    """Count the different designs in the file that a listing left."""
    import duckdb

    return duckdb.read_parquet(str(scratch / "all.parquet")).distinct().shape[0]


def _run(design: Any, job: Job, out: Path, options: dict[str, Any]) -> Run:
    def solved(**more: Any) -> Any:
        result = design.solve(**options, **more)
        if not result:
            raise result.error()
        return result

    out.unlink(missing_ok=True)
    return {
        Job.COUNT: lambda: design.count(**options),
        Job.LIST: lambda: solved(limit=None, out=out).count,
        Job.OPTIMUM: lambda: solved().objective,
    }[job]
