"""Say why a combination of values is not in a relation, and what is near."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from partlib.query.join import Join, equals, given
from partlib.query.snapshot import Snapshot
from partlib.schema.problems import describe
from partlib.text import listing, neighbours, show

_SUFFIX = re.compile(r"(?<=\d{3})(?=[- ]?\d?[A-Z])")


class Absence(NamedTuple):
    """``attribute`` has no such value. ``text`` reads ``no length 53 for size M10``."""

    attribute: str
    text: str
    hint: str | None
    suffixed: bool = False
    """Whether it is a listed code with letters after it, as makers name variants: 6205ZZ."""


class Explainer:
    def __init__(self, snapshot: Snapshot, *joins: Join) -> None:
        """Explain against the union of ``joins``."""
        self._snapshot, self._joins = snapshot, joins
        self._known: dict[tuple[Any, ...], set[Any]] = {}

    def absences(self, values: Mapping[str, Any]) -> list[Absence]:
        """Take the values in order, and return each that does not go with those before it."""
        found = []
        good: dict[str, Any] = {}
        for name, value in values.items():
            allowed = self._allowed(name, good)
            if value in allowed:
                good[name] = value
                continue
            context = self._context(name, value, good)
            text = f"no {name} {show(value)}" + (f" for {describe(context)}" if context else "")
            hints = []
            if near := neighbours(value, allowed):
                hints.append(f"Did you mean {listing(near, 'or')}?")
            for other in context:
                rest = {n: v for n, v in values.items() if n != other}
                if 0 < len(options := self._allowed(other, rest)) <= 2:
                    hints.append(f"That {name} goes with {other} {listing(sorted(options), 'or')}.")
                    break
            code = show(value)[:100]
            suffixed = any(code[: end.start()] in allowed for end in _SUFFIX.finditer(code))
            found.append(Absence(name, text, " ".join(hints) or None, suffixed))
        return found

    def _context(self, name: str, value: Any, good: dict[str, Any]) -> dict[str, Any]:
        """Return the values to name beside a missing one: enough to make the statement true."""
        factors = [f for join in self._joins for f in join.factors if name in f.columns]
        context = dict(good)
        for other in good:
            rest = {n: v for n, v in context.items() if n != other}
            if not any(other in f.columns for f in factors) and value not in self._allowed(
                name, rest
            ):
                context = rest
        return context

    def _allowed(self, name: str, values: Mapping[str, Any]) -> set[Any]:
        key = (name, *values.items())
        if key not in self._known:
            self._known[key] = {
                row[0]
                for join in self._joins
                if join.columns >= {name, *values}
                for row in self._snapshot.rows(
                    join.where(*equals(values), *given([name])).project([name])
                )
            }
        return self._known[key]
