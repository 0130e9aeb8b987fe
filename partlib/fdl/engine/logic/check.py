"""Check goals before they run: every predicate exists, and formulas name only slots."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from partlib.errors import PartlibError
from partlib.expr.bind import CONSTANTS, FUNCTIONS, OPERATORS
from partlib.expr.tree import COMPARISONS, Apply, Expr, Name, walk
from partlib.fdl.engine.facts import is_variable
from partlib.fdl.engine.library import Library
from partlib.fdl.engine.logic.catalog import fields
from partlib.fdl.engine.logic.system import CONTROLS, PREDICATES
from partlib.fdl.engine.network import Cell, Instance
from partlib.fdl.engine.slips import function_hint
from partlib.fdl.engine.slots import find_slot, has_slot
from partlib.fdl.engine.state import State
from partlib.fdl.syntax.printer import term_text
from partlib.fdl.syntax.tree import CUT, ClassDef, Clause, is_curve
from partlib.query.scope import find_attribute
from partlib.schema.attributes import PRICE
from partlib.text import suggest

_ORDERS = COMPARISONS - {"=", "\\="}


def simple_goals(goals: Iterable[Expr]) -> Iterator[Expr]:
    """Yield the goals, with connectives and the goals that take goals opened up."""
    for goal in goals:
        op, args = (
            (goal.op.removeprefix("sys:"), goal.args) if isinstance(goal, Apply) else ("", ())
        )
        if op in ("and", "or") or (op in ("not", "once") and len(args) == 1):
            yield from simple_goals(args)
        elif (op, len(args)) in (("findall", 3), (":eval", 2)):
            yield from simple_goals(args[1:2])
        else:
            yield goal


def singletons(clause: Clause) -> list[Name]:
    """Return the variables that a clause names only once. Most are misspelt, or meant as text."""
    terms = (*clause.args[clause.name[0] == ":" :], *clause.body)
    used = [node for term in terms for node in walk(term) if isinstance(node, Name)]
    receiver = [node for node in clause.args[: clause.name[0] == ":"] if isinstance(node, Name)]
    times = Counter(name.path[0] for name in (*receiver, *used))
    return [n for n in used if is_variable(n) and n.text[0] != "_" and times[n.text] == 1]


class Checker:
    """Checks goals as ``owner`` runs them, and gathers in ``read`` the cells that clauses name."""

    def __init__(
        self, state: State, library: Library, owner: Instance, cls: ClassDef | None
    ) -> None:
        self._state, self._library, self._owner = state, library, owner
        self._clauses = library.clauses(cls) if cls else {}
        self._seen: set[tuple[str, int]] = set()
        self.read: dict[Cell, None] = {}

    def goals(self, goals: Iterable[Expr], deep: bool = True) -> None:
        """Check these goals, and if ``deep`` every local rule that they can reach."""
        waiting = [(goal, False) for goal in simple_goals(goals)]
        for goal, inner in waiting:
            key = (goal.op, len(goal.args)) if isinstance(goal, Apply) else (term_text(goal), 0)
            if key in self._clauses and not key[0].startswith(":"):
                bodies = (
                    [] if key in self._seen or not deep else [c.body for c in self._clauses[key]]
                )
                waiting += [(g, True) for body in bodies for g in simple_goals(body)]
                self._seen.add(key)
            elif isinstance(goal, Apply):
                self._predicate(goal)
            elif key[0] != "fail":
                self._term(goal, True, inner)
            if isinstance(goal, Apply) and goal.op[0] != ":":
                named = fields(goal) if goal.op.startswith("#") else {}
                for arg in named.values() or goal.args:
                    self._term(arg, goal.op in _ORDERS, inner)

    def _predicate(self, goal: Apply) -> None:
        op, arity = goal.op, len(goal.args)
        key = op.removeprefix("sys:"), arity
        if op in COMPARISONS or op in ("==", CUT) or op.startswith(":"):
            return
        if op.startswith("#") and goal.args and not is_curve(goal):
            self._library.require_catalog_class(op[1:], goal.place)
            for name, term in fields(goal).items():
                find_attribute(self._state.catalogs.snapshot, op[1:], name, term.place)
                if name.rpartition("!")[2] == PRICE:
                    hint = "Make the class a part, whose price is read with its currency."
                    raise PartlibError("a goal cannot read a price", place=term.place, hint=hint)
        elif op in OPERATORS - FUNCTIONS or not op.removeprefix("sys:").isidentifier():
            cause = f"{term_text(goal)} is a value, where a condition is needed"
            raise PartlibError(cause, place=goal.place, hint="Compare it with a value.")
        elif key not in PREDICATES and key not in CONTROLS:
            system = [f"sys:{name}/{n}" for name, n in (*PREDICATES, *sorted(CONTROLS))]
            local = [f"{name}/{n}" for name, n in self._clauses if not name.startswith(":")]
            known, noun = (system, "") if op.startswith("sys:") else (local, "local ")
            raise PartlibError(
                f"there is no {noun}predicate {op}/{arity}",
                place=goal.place,
                hint=suggest(f"{op}/{arity}", known, f"{noun}predicates"),
            )

    def _term(self, term: Expr, number: bool, inner: bool) -> None:
        if isinstance(term, Apply):
            if number and term.op.isidentifier() and term.op not in {*OPERATORS, "list"}:
                hint = function_hint(term.op)
                raise PartlibError(f"there is no function {term.op}", place=term.place, hint=hint)
            for arg in term.args:
                self._term(arg, term.op in OPERATORS and term.op != "if", inner)
        elif isinstance(term, Name) and term.path[0][0] != "#" and term.path[0] != "self":
            slot = has_slot(self._state, self._owner, term.path[0])
            free = is_variable(Name(term.path[:1])) or term.text in CONSTANTS
            if slot or ((number or term.path[1:]) and not free):
                held = find_slot(self._state, self._owner, term.path, term.place)
                if inner and isinstance(held, Cell):
                    self.read[held] = None
