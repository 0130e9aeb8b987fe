"""Alternatives: the tree of a design's branches, and how two of them differ."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from partlib.errors import PartlibError, PartlibWarning
from partlib.fdl.engine.entries import cell_for
from partlib.fdl.engine.history import Line, forks
from partlib.fdl.engine.logic.terms import same
from partlib.fdl.engine.network import Given, Instance, slots_below
from partlib.fdl.engine.prices import with_prices
from partlib.fdl.process.actions import plain
from partlib.fdl.process.replay import follow
from partlib.fdl.structure.operators import origin as origin_of
from partlib.text import listing

if TYPE_CHECKING:
    from partlib.fdl.design import Design


class Branch(NamedTuple):
    """It leaves ``parent`` after ``fork`` steps, and ``steps`` are its own from there.

    ``feasible`` is None where that could not be told, and ``reason`` says why it is not True.
    """

    name: str
    parent: str | None
    fork: int
    steps: list[str]
    feasible: bool | None
    reason: str
    current: bool


class Difference(NamedTuple):
    """``kind`` is ``part``, ``constraint``, ``input`` or ``value``. None is for what is absent."""

    kind: str
    subject: str
    first: Any
    second: Any


def tree(design: Design, timeout: float) -> list[Branch]:
    """With a ``timeout`` of 0 no branch is searched."""
    lines, found = design._history.lines, []
    twin = design._blank() if timeout else None
    for name, (parent, fork) in forks({name: line.taken for name, line in lines.items()}).items():
        verdict = _judge(twin, lines[name], timeout) if twin else (None, "not examined")
        steps = [step.text for step in lines[name].taken[fork:]]
        found.append(Branch(name, parent, fork, steps, *verdict, name == design._history.current))
    return found


def _judge(design: Design, line: Line, timeout: float) -> tuple[bool | None, str]:
    if lost := follow(design, line):
        return None, lost[0].text
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PartlibWarning)
            result = design.solve(timeout=timeout)
            if result.status == "incomplete" and not result.count:
                result = design.solve(sample=True, timeout=timeout)
    except PartlibError as error:
        return None, error.cause
    if result.count:
        return True, ""
    if result.status != "infeasible":
        return None, f"lacks {listing(result.missing)}" if result.missing else "not decided"
    culprits = result.conflict.constraints if result.conflict else ()
    return False, listing((origin.text for origin in culprits), most=4)


def compare(design: Design, first: Line, second: Line) -> list[Difference]:
    twin, sides = design._blank(), []
    for line in first, second:
        for drift in follow(twin, line):
            warnings.warn(PartlibWarning(drift.text), stacklevel=3)
        with with_prices(twin._state):
            sides.append({(kind, subject): value for kind, subject, value in _facts(twin)})
    a, b = sides
    inputs = {subject for kind, subject in (*a, *b) if kind == "input"}
    found = [
        Difference("input" if key[0] == "value" and key[1] in inputs else key[0], key[1], x, y)
        for key in a | b
        if key[0] != "input" and not same(x := a.get(key), y := b.get(key))
    ]
    return sorted(found, key=lambda d: ("part", "constraint", "input", "value").index(d.kind))


def _facts(design: Design) -> Iterator[tuple[str, str, Any]]:
    state = design._state
    for path, held in slots_below(state.root):
        cell = cell_for(held)
        home = held.path if isinstance(held, Instance) else held.label
        if path != home:
            owner, _, _ = path.rpartition("!")
            if any(holder.path == owner for holder, _ in held.holders):
                yield "constraint", f"{path} == {home}", True
        elif isinstance(held, Instance):
            yield "part", path, plain(cell.value) if cell and cell.value else held.class_name
        elif cell and cell.value is not None:
            yield "value", path, plain(cell.value)
            if cell.source is Given.INPUT:
                yield "input", path, True
    for operator in state.operators:
        yield "constraint", str(origin_of(operator)._replace(place=None)), True
    for origin in (rule.origin for rule in state.rules if not getattr(rule, "pin", None)):
        yield "constraint", str(origin._replace(place=None)), True
