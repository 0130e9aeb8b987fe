"""The ``sys:`` predicates. All are pure: none reaches Python, a file or a shell.

Each yields its answers as pairs of terms to unify.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

from partlib.errors import PartlibError
from partlib.expr.python import add
from partlib.fdl.engine.logic.terms import (
    EMPTY,
    MAX_SIZE,
    Struct,
    Term,
    UndecidedGoalError,
    Var,
    chain,
    follow,
    from_value,
    is_number,
    to_value,
    too_large,
    unchain,
)
from partlib.fdl.syntax.printer import value_text
from partlib.text import show

Answers = Iterator[tuple[Term, Term]]


def _known(term: Term) -> Any:
    if (value := to_value(term)) is None:
        raise UndecidedGoalError("an argument has no value yet", hint="Give it one first.")
    return value


def _items(term: Term) -> list[Term]:
    items, end = unchain(term)
    if end is not EMPTY:
        _known(end)
        raise PartlibError(f"{value_text(_known(term))} is not a list", hint="Write [a, b].")
    return items


def _whole(term: Term) -> int:
    value = _known(term)
    if not is_number(value) or abs(value - round(value)) > 1e-9:
        raise PartlibError(f"{value_text(value)} is not an integer")
    return round(float(value)) if type(value) is float else int(value)


def _numbers(term: Term) -> list[float]:
    values = [_known(item) for item in _items(term)]
    if not all(map(is_number, values)):
        raise PartlibError(f"{value_text(tuple(values))} is not a list of numbers")
    return values


def _total(numbers: list[float]) -> float:
    total: float = 0
    for number in numbers:
        total = add(total, number) if float in (type(total), type(number)) else total + number
    return total


def _member(item: Term, items: Term) -> Answers:
    return ((item, one) for one in _items(items))


def _append(front: Term, back: Term, whole: Term) -> Answers:
    items, end = unchain(front)
    if end is EMPTY:
        yield whole, chain(items, back)
        return
    items = _items(whole)
    for cut in range(len(items) + 1):
        yield chain([front, back]), chain([chain(items[:cut]), chain(items[cut:])])


def _length(items: Term, length: Term) -> Answers:
    if unchain(items)[1] is EMPTY or type(follow(length)) is Var:
        yield length, len(_items(items))
    elif (size := _whole(length)) > MAX_SIZE:
        raise too_large()
    elif size >= 0:
        yield items, chain(Var() for _ in range(size))


def _nth(first: int) -> Callable[[Term, Term, Term], Answers]:
    def nth(index: Term, items: Term, item: Term) -> Answers:
        return ((chain([index, item]), chain(pair)) for pair in zip(count(first), _items(items)))

    return nth


def _between(low: Term, high: Term, value: Term) -> Answers:
    first, last, given = _whole(low), _whole(high), follow(value)
    if type(given) is Var:
        yield from ((value, number) for number in range(first, last + 1))
    elif is_number(given) and first <= round(given) <= last:
        yield value, round(given)


def _function(compute: Callable[..., Any]) -> Callable[..., Answers]:
    """Make a predicate whose last argument is computed from the others. None is failure."""

    def predicate(*args: Term) -> Answers:
        if (result := compute(*args[:-1])) is not None:
            yield args[-1], from_value(result)

    return predicate


def _test(holds: Callable[[Any], bool]) -> Callable[[Term], Answers]:
    return lambda term: iter([(True, holds(follow(term)))])


def _sorted(term: Term) -> list[Any]:
    values = [_known(item) for item in _items(term)]
    return sorted(values, key=lambda v: (0, v, "") if is_number(v) else (1, 0, value_text(v)))


PREDICATES: dict[tuple[str, int], Callable[..., Answers]] = {
    ("member", 2): _member,
    ("append", 3): _append,
    ("length", 2): _length,
    ("nth", 3): _nth(1),
    ("nth1", 3): _nth(1),
    ("nth0", 3): _nth(0),
    ("between", 3): _between,
    ("last", 2): _function(lambda items: next(reversed(_items(items)), None)),
    ("reverse", 2): _function(lambda items: _items(items)[::-1]),
    ("msort", 2): _function(_sorted),
    ("sort", 2): _function(lambda items: list(dict.fromkeys(_sorted(items)))),
    ("sum_list", 2): _function(lambda items: _total(_numbers(items))),
    ("min_list", 2): _function(lambda items: min(_numbers(items), default=None)),
    ("max_list", 2): _function(lambda items: max(_numbers(items), default=None)),
    ("atom_concat", 3): _function(lambda a, b: _joined(show(_known(a)), show(_known(b)))),
    ("var", 1): _test(lambda term: type(term) is Var),
    ("nonvar", 1): _test(lambda term: type(term) is not Var),
    ("number", 1): _test(is_number),
    ("integer", 1): _test(lambda term: type(term) is int),
    ("atom", 1): _test(lambda term: type(term) is str),
    ("is_list", 1): _test(lambda term: type(term) is Struct and unchain(term)[1] is EMPTY),
}
TYPE_TESTS = frozenset({"var", "nonvar", "number", "integer", "atom", "is_list"})
"""These tell what a term is now, which a later binding may change."""
CONTROLS = frozenset({("not", 1), ("once", 1), ("findall", 3), ("true", 0), ("fail", 0)})


def _joined(front: str, back: str) -> str:
    if len(front) + len(back) > MAX_SIZE:
        raise too_large()
    return front + back
