"""What a search answers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

from partlib.errors import NotFoundError, PartlibError
from partlib.fdl.engine.network import Origin
from partlib.fdl.engine.slots import split_path
from partlib.fdl.search.conflict import Conflict, located
from partlib.query.part import Part
from partlib.text import counted, suggest


class Status(StrEnum):
    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    INCOMPLETE = "incomplete"
    UNKNOWN = "unknown"


class UndecidedError(PartlibError):
    """Values are missing, or the time ran out: there may be a design, and there may be none."""

    exit_status = 3


class _NoSlotError(PartlibError, KeyError):
    pass


class _Parts(Mapping[str, Part]):
    """Catalog parts by path. Each is looked up when it is asked for."""

    def __init__(self, identifiers: Mapping[str, str], find: Callable[[str], Part]) -> None:
        self._identifiers, self._find = identifiers, find

    def __getitem__(self, path: str) -> Part:
        key = "!".join(split_path(path))
        if key not in self._identifiers:
            hint = suggest(key, self._identifiers, "chosen parts")
            raise _NoSlotError(f"no catalog part has been chosen for {path}", hint=hint)
        return self._find(self._identifiers[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._identifiers)

    def __len__(self) -> int:
        return len(self._identifiers)

    def __repr__(self) -> str:
        return repr(self._identifiers)


class Solution:
    """One design. ``solution["bolt!size"]`` is a value in its slot's unit, None if it has none."""

    def __init__(
        self,
        values: dict[str, Any] | Callable[[], dict[str, Any]],
        identifiers: dict[str, str],
        find: Callable[[str], Part],
        objective: float | None = None,
        nonstandard: tuple[str, ...] = (),
        others: tuple[float, ...] = (),
    ) -> None:
        self._values = values
        self.identifiers = identifiers
        self.parts: Mapping[str, Part] = _Parts(identifiers, find)
        self.objective = objective
        self.objectives = () if objective is None else (objective, *others)
        """The value of each goal."""
        self.nonstandard = nonstandard
        """The paths of the parts that a vendor sells but no standard lists."""

    @cached_property
    def values(self) -> dict[str, Any]:
        """Every slot's value, by path. A long list of designs makes these only when asked."""
        return self._values() if callable(self._values) else self._values

    def __getitem__(self, path: str) -> Any:
        if not isinstance(path, str):
            hint = 'Write result["load"], result.values for every slot, or result.designs[0].'
            raise _NoSlotError(f"a design is read by a slot's path, not by {path!r}", hint=hint)
        key = "!".join(split_path(path))
        if key in self.values:
            return self.values[key]
        for part in sorted(self.identifiers, key=len, reverse=True):
            if key == part:
                return self.parts[part]
            if key.startswith(f"{part}!"):
                return self.parts[part][key[len(part) + 1 :]]
        raise _NoSlotError(
            f"the design has no slot {path}", hint=suggest(key, self.values, "slots")
        )

    def __contains__(self, path: str) -> bool:
        try:
            self[path]
        except PartlibError:
            return False
        return True

    def __repr__(self) -> str:
        return f"<Solution {self.identifiers or self.values}>"

    def to_json(self) -> dict[str, Any]:
        return {
            "values": {path: value for path, value in self.values.items() if value is not None},
            "parts": self.identifiers,
            "objective": self.objective,
            "nonstandard": list(self.nonstandard),
        } | ({"objectives": list(self.objectives)} if self.objectives[1:] else {})


@dataclass
class Result:
    """A status, and the designs found. It reads as its first design, and is true if solved.

    ``count`` is the number of designs that were checked in full. When there is none and the
    status is ``incomplete``, ``designs`` has one entry, with the values that are known.
    """

    status: Status
    count: int = 0
    designs: list[Solution] = field(default_factory=list, repr=False)
    pending: list[Origin] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    """The slots whose values the pending constraints wait for."""
    notes: list[str] = field(default_factory=list)
    trust: list[str] = field(default_factory=list)
    """Where the designs rest on data that is less than cross-checked."""
    conflict: Conflict | None = None
    goal: str | None = None
    goals: list[str] = field(default_factory=list, repr=False)
    """Every goal, of which ``goal`` is the first."""
    currency: str | None = None
    ranges: dict[str, str] = field(default_factory=dict)
    """For each catalog part, ``standard`` or ``products``."""
    left_out: dict[str, int] = field(default_factory=dict)
    """For each part or relation, its rows that lack a value which the model reads."""
    units: dict[str, str] = field(default_factory=dict, repr=False)
    slots: list[str] = field(default_factory=list, repr=False)
    """The paths that the model itself declares or reads."""
    remarks: list[str] = field(default_factory=list, repr=False)
    """Lines to print after the designs, such as whether an optimum is proved."""
    extra: dict[str, Any] = field(default_factory=dict, repr=False)
    """Further keys for the JSON."""

    def __bool__(self) -> bool:
        return self.status is Status.SOLVED

    def __getitem__(self, path: str) -> Any:
        return self._first[path]

    def __contains__(self, item: str | Solution) -> bool:
        """Say whether the first design has this slot, or whether this is one of the designs."""
        if isinstance(item, Solution):
            return item in iter(self)
        return bool(self.designs) and item in self._first

    def __iter__(self) -> Iterator[Solution]:
        """Yield the designs that were checked in full."""
        return iter(self.designs[: self.count])

    @property
    def values(self) -> dict[str, Any]:
        return self._first.values

    @property
    def parts(self) -> Mapping[str, Part]:
        return self._first.parts

    @property
    def objective(self) -> float | None:
        return self._first.objective

    @property
    def exit_status(self) -> int:
        return {Status.SOLVED: 0, Status.INFEASIBLE: 1}.get(self.status, 3)

    @property
    def _first(self) -> Solution:
        if not self.designs:
            raise self.error()
        return self.designs[0]

    def error(self) -> PartlibError:
        """Return the error to raise where a design was needed."""
        kind = NotFoundError if self.status is Status.INFEASIBLE else UndecidedError
        return kind("\n".join(self.explain()) or "the designs were counted, not listed")

    def explain(self) -> list[str]:
        """Say in lines of text why the status is not ``solved``."""
        lines = self.conflict.explain(self.units) if self.conflict else []
        if self.pending:
            lines.append(f"Incomplete: {counted(len(self.pending), 'constraint')} not checked:")
            lines += [f"  {constraint}" for constraint in self.pending]
        return lines + self.notes

    def to_json(self) -> dict[str, Any]:
        answer: dict[str, Any] = {
            "status": self.status.value,
            "count": self.count,
            "pending": located(self.pending),
            "designs": [design.to_json() for design in self.designs],
            "missing": self.missing,
            "notes": self.notes,
            "trust": self.trust,
            "goal": self.goal,
            "currency": self.currency,
            "ranges": self.ranges,
            "left_out": self.left_out,
            "units": self.units,
        }
        if self.goals[1:]:
            answer["goals"] = self.goals
        if self.conflict:
            answer["conflict"] = self.conflict.to_json()
        return answer | self.extra
