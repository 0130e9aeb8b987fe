"""Search across structures: run the ordinary search within each, and put the answers together."""

from __future__ import annotations

import csv
import io
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from partlib.errors import PartlibError, Place
from partlib.fdl.arguments import seconds
from partlib.fdl.engine.slots import UnknownSlotError
from partlib.fdl.search.result import Result, Solution, Status, UndecidedError
from partlib.fdl.structure.operators import origin
from partlib.fdl.structure.variants import Built, Variant, variants
from partlib.fdl.syntax.printer import value_text
from partlib.text import counted, inert, listing, natural_key

if TYPE_CHECKING:
    from collections.abc import Generator

    from partlib.fdl.design import Design

MAX_STRUCTURES = 1_000
T = TypeVar("T")


class _Tour:
    """Visits each structure. ``notes`` say what was passed over, and ``cut`` why it ended early."""

    def __init__(self, design: Design, options: Mapping[str, Any]) -> None:
        self.design, self.inputs = design, dict(options.get("inputs") or {})
        self.deadline = time.monotonic() + seconds(options["timeout"])
        self.notes: list[str] = []
        self.cut: str | None = None
        self.visited = 0

    def run(self, job: Callable[..., T], enough: Callable[[], bool]) -> Iterator[tuple[Variant, T]]:
        unused: dict[str, PartlibError] | None = None
        lacking, ran = None, False
        with closing(cast("Generator[Variant]", variants(self.design, self.inputs))) as found:
            for variant in found:
                if self.cut or (unused == {} and enough()):
                    return
                if (
                    left := self.deadline - time.monotonic()
                ) <= 0 or self.visited == MAX_STRUCTURES:
                    limit = "time limit" if left <= 0 else f"limit of {MAX_STRUCTURES:,} structures"
                    self.cut = f"The search stopped at its {limit}."
                    return
                self.visited += 1
                if variant.refusal:
                    self.notes.append(f"{_label(variant)} cannot be built: {variant.refusal.cause}")
                    continue
                known = variant.absent if unused is None else unused
                unused = {path: error for path, error in known.items() if path in variant.absent}
                try:
                    answer = job(inputs=None, timeout=left)
                except PartlibError as error:
                    if not (variant.choices and _is_absence(error)):
                        raise
                    lacking = error
                    self.notes.append(f"{_label(variant)} is left out: {error.cause}.")
                    continue
                ran = True
                yield variant, answer
        for fault in [*(unused or {}).values(), *([lacking] if lacking and not ran else [])]:
            raise fault


def _is_absence(error: BaseException | None) -> bool:
    """A requirement or a goal names a slot that this structure does not have."""
    return error is not None and (
        isinstance(error, UnknownSlotError) or _is_absence(error.__context__)
    )


def _label(variant: Variant) -> str:
    said = listing(f"{path} = {value_text(value)}" for path, value in variant.choices.items())
    return f"The structure with {said}" if said else "The structure"


def solve(design: Design, options: dict[str, Any]) -> Result:
    limit, count, out = options["limit"], options["count"], options["out"]
    if out and Path(out).suffix.lower() != ".csv":
        cause = "the designs of a model with configuration operators are written as CSV only"
        raise PartlibError(cause, place=Place(str(out)), hint="Name a file that ends in .csv.")
    tour, found = _Tour(design, options), list[tuple[Variant, Result]]()

    def enough() -> bool:
        """With no goal, any designs will do."""
        wanted = limit and not count and not any(result.goals for _, result in found)
        return bool(wanted and sum(result.count for _, result in found) >= limit)

    within: dict[str, Any] = options | {"out": None}
    job = partial(design.solve, **within)
    for variant, result in tour.run(job, enough):
        result.designs = [Built(each, variant.choices, tour.inputs) for each in result.designs]
        found.append((variant, _undecided(result, variant) if variant.open else result))
        if result.status is Status.UNKNOWN and any("interrupted" in n for n in result.notes):
            tour.cut = "The other structures were not searched."
    if tour.visited == 1 and found and not (found[0][0].choices or tour.cut):
        total = found[0][1]
    else:
        total = _together(found, tour, None if count or options["pareto"] else limit, enough())
    if options["pareto"] and total.count:
        total.designs = _front(total)
        total.count = len(total.designs)
    if out and (total.count or total.status is Status.INFEASIBLE):
        _write(total, Path(out))
    return total


def values(design: Design, path: str, pending: bool, options: dict[str, Any]) -> list[Any]:
    tour, found = _Tour(design, options), set[Any]()
    job = partial(design.options, path, pending=pending, **options)
    for variant, some in tour.run(job, lambda: False):
        if variant.open and not pending:
            raise _undecided(Result(Status.INCOMPLETE), variant).error()
        found.update(some)
    if tour.cut:
        raise UndecidedError(tour.cut)
    return sorted(found, key=natural_key)


def _undecided(result: Result, variant: Variant) -> Result:
    """While an operator may yet fire, neither a design nor the lack of one is certain."""
    cells = (cell for operator in variant.open for cell in operator.reads)
    waits = list(dict.fromkeys(cell.label for cell in cells if cell.value is None))
    return replace(
        result,
        status=Status.UNKNOWN if result.status is Status.UNKNOWN else Status.INCOMPLETE,
        count=0,
        designs=result.designs[:1],
        conflict=None,
        remarks=[],
        pending=[*result.pending, *map(origin, variant.open)],
        missing=result.missing or waits,
        notes=[*result.notes, f"The structure is not settled until {listing(waits)} is known."],
    )


def _together(
    found: list[tuple[Variant, Result]], tour: _Tour, limit: int | None, enough: bool
) -> Result:
    results = [result for _, result in found]
    good = [result for result in results if result.count]
    if len({tuple(result.goals) for result in good}) > 1:
        hint = "Give a goal that every structure has."
        raise PartlibError("the structures differ in their goals", hint=hint)
    if len(currencies := {result.currency for result in good} - {None}) > 1:
        cause = f"the structures are priced in {listing(sorted(map(str, currencies)))}"
        raise PartlibError(cause, hint="Give --currency, and a --rate for each other.")
    statuses = {result.status for result in results} | ({Status.UNKNOWN} if tour.cut else set())
    order = Status.UNKNOWN, Status.INCOMPLETE, Status.SOLVED
    status = (
        Status.SOLVED if enough else next((s for s in order if s in statuses), Status.INFEASIBLE)
    )
    total = Result(status, sum(result.count for result in results))
    total.currency, total.notes = next(iter(currencies), None), [*filter(None, [tour.cut])]
    for variant, result in found:
        total.goal, total.goals = total.goal or result.goal, total.goals or result.goals
        for name in "units", "ranges", "left_out":
            getattr(total, name).update(getattr(result, name))
        for name in (
            ("slots", "trust") if enough else ("slots", "trust", "pending", "missing", "notes")
        ):
            setattr(total, name, list(dict.fromkeys(getattr(total, name) + getattr(result, name))))
        if status is Status.INFEASIBLE:
            reasons = result.conflict.constraints if result.conflict else ()
            why = listing((each.text for each in reasons), most=4) or "it has no design"
            total.notes.append(f"{_label(variant)} is infeasible: {why}.")
    total.notes += tour.notes
    designs = [design for result in good for design in result]
    total.designs = sorted(designs, key=partial(_costs, total))[:limit]
    if total.designs:
        total.count = len(total.designs)
        # What is said of an optimum holds within its structure only.
        total.remarks = [
            f"{_label(variant)}: {text}" for variant, r in found if r.count for text in r.remarks
        ]
        extras = [result.extra for result in good]
        total.extra = {k: x for k, x in extras[0].items() if all(e.get(k) == x for e in extras)}
    elif not total.count:
        total.designs = [design for result in results for design in result.designs][:1]
    for design in total.designs:
        design.values = dict.fromkeys(total.slots) | design.values
    total.remarks.append(f"{counted(tour.visited, 'structure')} searched.")
    return total


def _costs(result: Result, design: Solution) -> tuple[float, ...]:
    pairs = zip(result.goals, design.objectives, strict=False)
    return tuple(-value if goal.startswith("maximize") else value for goal, value in pairs)


def _front(result: Result) -> list[Solution]:
    """The designs are in order, so only an earlier one can beat a later."""
    kept: list[tuple[tuple[float, ...], Solution]] = []
    for design in result.designs:
        own = _costs(result, design)
        if not any(c != own and all(a <= b for a, b in zip(c, own, strict=True)) for c, _ in kept):
            kept.append((own, design))
    return [design for _, design in kept]


def _write(result: Result, path: Path) -> None:
    from partlib.fdl.saving import write_whole

    rows = []
    for design in result:
        goals = {f"objective {n}".removesuffix(" 1"): x for n, x in enumerate(design.objectives, 1)}
        marks = {"nonstandard": " ".join(design.nonstandard)} if design.identifiers else {}
        rows.append(design.identifiers | design.values | goals | marks)
    names, text = list({name: None for row in rows for name in row} or result.slots), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(inert, names))
    writer.writerows([inert(row.get(name)) for name in names] for row in rows)
    write_whole(path, text.getvalue())
