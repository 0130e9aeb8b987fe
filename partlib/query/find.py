"""Find the parts of a class that meet a filter."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from partlib.classes.binding import bind_attributes
from partlib.errors import NotFoundError, PartlibError, PartlibWarning
from partlib.expr.bind import kind_of, require
from partlib.expr.sql import quote, to_sql
from partlib.expr.tree import Apply, Constant, Expr, Kind, Ref, apply, conjuncts, refs, rewrite
from partlib.query.explain import Explainer
from partlib.query.join import column_list
from partlib.query.layers import layers_over
from partlib.query.money import Exchange, require_one_currency
from partlib.query.ordering import FEW, SortKey, leading
from partlib.query.part import Provenance
from partlib.query.parts import Part, find_part
from partlib.query.provenance import row_provenance
from partlib.query.scope import CLASS, ID, NONSTANDARD, Member, Scope
from partlib.query.slips import unknown_values
from partlib.query.snapshot import Snapshot
from partlib.query.values import read_value
from partlib.schema.attributes import CURRENCY, PRICE, Attribute
from partlib.schema.mixing import unit_clashes
from partlib.text import listing

_DIRECTION = re.compile(r"(?i)\s+(asc|desc)\s*$")
_MAX_NARROWED = 10_000
_MAX_LISTED = 10_000


class Query:
    """A filter, a choice of columns and an order, bound to what they range over."""

    def __init__(
        self,
        snapshot: Snapshot,
        class_name: str,
        where: str | None = None,
        equal: Mapping[str, Any] | None = None,
        select: Sequence[str] | None = None,
        order_by: str | None = None,
        limit: int | None = None,
        products: bool = False,
        exchange: Exchange | None = None,
        distinct: bool = False,
    ) -> None:
        if limit is not None and not (isinstance(limit, int) and 0 <= limit < 2**62):
            raise PartlibError(f"the limit must be a whole number from 0 up, not {limit!r}")
        self.snapshot, self.cls, self.limit = snapshot, snapshot.tree[class_name], limit
        self.tests = [self._equality(name, value) for name, value in (equal or {}).items()]
        if where is not None and where.strip():
            self.tests += conjuncts(require(self._bind(where, "--where"), Kind.BOOLEAN))
        self.keys = [self._sort_key(text) for text in _split(order_by)] if order_by else []
        self._select = list(dict.fromkeys(select)) if select else None
        reads = [str(r.key) for e in (*self.tests, *(k.expr for k in self.keys)) for r in refs(e)]
        if self._select and "id" not in self.cls.attributes:
            self._select = [name for name in self._select if name != "id"]
        reads += [*(self._select or ()), *([CURRENCY] if exchange else ())]
        self._reads, self._distinct = reads, distinct and self._select is not None
        self.scope = Scope(snapshot, class_name, reads, products)
        # A plain equality that fails leaves nothing, which ``why_empty`` explains.
        others = [test for test in self.tests if not (isinstance(test, Apply) and test.op == "=")]
        for message, hint in unknown_values(snapshot, self.cls, others):
            warnings.warn(PartlibWarning(f"{message} {hint or ''}".strip()), stacklevel=2)
        self._exchange = exchange
        self._settle_currency(exchange)
        self.where = apply("and", *self.tests) if self.tests else None
        sorted_by = {str(ref.key) for key in self.keys for ref in refs(key.expr)}
        if self._distinct and (hidden := sorted_by - {*self._projected}):
            cause = f"distinct rows cannot be sorted by {listing(sorted(hidden))}, which they lack"
            raise PartlibError(cause, hint="Add it to --select.")

    @cached_property
    def attributes(self) -> dict[str, Attribute]:
        """The columns: those selected, or else all that the rows have."""
        if self._select is not None:
            return {name: self.scope.attribute(name) for name in self._select}
        found = {}
        for member in self.scope.members:
            for name in member.cls.ordered(member.relation.filled):
                # Subclasses may give one name to different things; such a column is left out.
                with suppress(PartlibError):
                    found[name] = self.scope.attribute(name)
        return found

    @cached_property
    def headings(self) -> dict[str, str]:
        """What an output calls each column. An attribute named like an added one gains a _."""
        members = self.scope.members
        added = {ID: "id"} if any(member.identifying is not None for member in members) else {}
        marked = any(member.cls.nonstandard for member in members)
        taken = {*added.values(), *(["nonstandard"] if marked else ())}
        added |= {name: name + "_" * (name in taken) for name in self.attributes}
        return added | ({NONSTANDARD: "nonstandard"} if marked else {})

    @cached_property
    def count(self) -> int:
        """The number of matches, whatever the limit."""
        if self._distinct:
            return int(self.snapshot.value(f"SELECT count(*) FROM ({self._distinct_rows})"))
        return sum(count for _, count in self._members)

    @cached_property
    def layers(self) -> list[str]:
        """The in-house layers that narrow or change the rows."""
        found = (layers_over(self.snapshot, member) for member in self.scope.members)
        return list(dict.fromkeys(name for names in found for name in names))

    def currencies(self) -> list[str]:
        """Return the currencies of the matching prices."""
        return sorted(filter(None, self._currencies(self.tests)))

    def by_interest(self) -> list[str]:
        """Return the columns for a narrow table, with what the identifier already says last."""
        if ID not in self.headings:
            return list(self.headings)
        named = dict.fromkeys([ID, NONSTANDARD, *self._reads, PRICE, CURRENCY, *self.headings])
        return sorted((n for n in named if n in self.headings), key=lambda n: n in self.cls.ids)

    def rows(self, columns: Iterable[str]) -> Iterator[tuple[Any, ...]]:
        return self.snapshot.stream(self.sql(columns))

    def sql(self, columns: Iterable[str]) -> str:
        """Return SQL for the given columns of the matching rows, in order."""
        filled = {name for member in self.scope.members for name in member.relation.filled}
        filled &= {*self._projected} if self._distinct else filled
        ties = [*self.cls.ordered(filled), *self.attributes]
        keys = [*self.keys, *(SortKey(self.scope.attribute(name).ref()) for name in ties)]
        keys = [key for key in dict.fromkeys(keys) if refs(key.expr)]
        shown = list(columns)
        rows = self._distinct_rows if self._distinct else self._tuples(shown, keys)
        order = [key.sql(to_sql(key.expr, lambda ref: quote(str(ref.key)))) for key in keys]
        tail = "" if self.limit is None else f" LIMIT {self.limit}"
        order.append(quote(CLASS))
        return f"SELECT {column_list(shown) or 1} FROM ({rows}) ORDER BY {', '.join(order)}{tail}"

    def parts(self) -> Iterator[Part]:
        names, tree = list(self.attributes), self.snapshot.tree
        selected = self._select is not None
        for identifier, name, nonstandard, *row in self.rows([ID, CLASS, NONSTANDARD, *names]):
            values = dict(zip(names, row, strict=True))
            yield Part(
                identifier,
                name,
                self.attributes if selected else tree[name].attributes,
                values,
                nonstandard=nonstandard,
                provenance=partial(self._trace, identifier, name, values),
                selected=selected,
            )

    def why_empty(self) -> str | None:
        """Name a value that the filter asks for and no row has, with the nearest ones."""
        if not self.scope.members:
            return f"{self.cls.name} has no {'products' if self.scope.products else 'rows'}."
        values = {}
        for test in self.tests:
            match test:
                case Apply("=", (Ref(key), Constant(value))):
                    values[str(key)] = value
        if self._exchange and not self._exchange.rates:
            values[CURRENCY] = self._exchange.currency
        members = self.scope.members
        for absence in Explainer(self.snapshot, *(m.join for m in members)).absences(values):
            published = Explainer(self.snapshot, *(m.relation.join for m in members))
            if self.layers and not published.absences(values):
                return f"There is {absence.text} in-house: see the layer {listing(self.layers)}."
            return f"There is {absence.text}. {absence.hint or ''}".strip()
        return None

    def _trace(self, identifier: str | None, name: str, values: dict[str, Any]) -> Provenance:
        if identifier is None or self._select is None:
            return row_provenance(self.snapshot, self.snapshot.tree[name], values)
        part = find_part(self.snapshot, identifier, name)
        return part.sources, part.overrides

    def _tuples(self, shown: list[str], keys: list[SortKey]) -> str:
        members = []
        for member, count in self._members:
            if count > FEW and self.limit and self.limit <= _MAX_NARROWED:
                parts = leading(self.snapshot, member.join, keys, self.limit)
                members += [member._replace(join=part) for part in parts]
            elif count:
                members.append(member)
        read = [str(ref.key) for key in keys for ref in refs(key.expr)]
        return self.scope.union(members, list(dict.fromkeys([*shown, *read, CLASS])), tuples=True)

    @property
    def _projected(self) -> list[str]:
        """The attributes that tell distinct rows apart."""
        identifying = [name for m in self.scope.members for name in m.identifying or ()]
        return list(dict.fromkeys([*identifying, *self.attributes]))

    @cached_property
    def _distinct_rows(self) -> str:
        return self.scope.select([ID, CLASS, NONSTANDARD, *self._projected], self.where)

    @cached_property
    def _members(self) -> list[tuple[Member, int]]:
        members = [member.where(self.where) for member in self.scope.members]
        return [(member, self.snapshot.value(member.join.count())) for member in members]

    def _bind(self, text: str, source: str) -> Expr:
        from partlib.expr.parse import parse

        def decimals(name: str) -> int:
            family = self.snapshot.tree.family(self.cls)
            return max(self.snapshot.layout(cls).decimals(name) for cls in family)

        def canonical(identifier: str, target: str) -> str:
            with suppress(NotFoundError):
                return str(find_part(self.snapshot, identifier, target))
            return identifier

        tree = self.snapshot.tree
        bound = bind_attributes(tree, self.cls, parse(text, source), decimals, canonical)
        for clash in unit_clashes(bound):
            warnings.warn(PartlibWarning(clash), stacklevel=2)
        return bound

    def _equality(self, name: str, value: Any) -> Expr:
        attribute = self.snapshot.tree.attribute(self.cls, name)
        if isinstance(value, list | tuple | set | frozenset | range):
            if len(value) > _MAX_LISTED:
                cause = f"{name} is given more than the limit of {_MAX_LISTED:,} values"
                raise PartlibError(cause, hint="For a range of numbers, write a filter.")
            tests = [self._equality(name, item) for item in value]
            return apply("or", *tests) if tests else Constant(False)
        return apply("=", attribute.ref(), Constant(read_value(self.snapshot, attribute, value)))

    def _sort_key(self, text: str) -> SortKey:
        direction = _DIRECTION.search(text)
        descending = bool(direction and direction[1].lower() == "desc")
        text = _DIRECTION.sub("", text).strip()
        if re.fullmatch(r"-[\w!]+", text):
            text, descending = text[1:], not descending
        expr = self._bind(text, "--order-by")
        if kind_of(expr) is Kind.LIST:
            raise PartlibError("cannot sort by a list", hint="Join sort keys with commas.")
        return SortKey(expr, descending)

    def _settle_currency(self, exchange: Exchange | None) -> None:
        def priced(expr: Expr) -> bool:
            return any(ref.key == PRICE for ref in refs(expr))

        reads_price = any(map(priced, [*self.tests, *(key.expr for key in self.keys)]))
        if exchange:
            currency = self.scope.attribute(CURRENCY).ref()

            def convert(node: Expr) -> Expr:
                is_price = isinstance(node, Ref) and node.key == PRICE
                return exchange.convert(node, currency) if is_price else node

            self.tests = [exchange.accepts(currency), *(rewrite(t, convert) for t in self.tests)]
            self.keys = [key._replace(expr=rewrite(key.expr, convert)) for key in self.keys]
        elif reads_price:
            require_one_currency(self._currencies([t for t in self.tests if not priced(t)]))

    def _currencies(self, tests: list[Expr]) -> list[str | None]:
        rows = self.scope.select([CURRENCY, PRICE], apply("and", *tests) if tests else None)
        query = f"SELECT DISTINCT {quote(CURRENCY)} FROM ({rows}) WHERE {quote(PRICE)} IS NOT NULL"
        return [name for (name,) in self.snapshot.rows(query)]


def joined(texts: str | Sequence[str] | None) -> str:
    """Make one text of several conditions, sort keys or names, as a repeated option gives."""
    if isinstance(texts, str):
        return texts
    if not isinstance(texts, list | tuple | None) or not all(type(t) is str for t in texts or ()):
        raise PartlibError(f"{texts!r} is not an expression", hint="Write it as text: 'bore > 20'.")
    return ", ".join(text for text in texts or () if text.strip())


def _split(text: str) -> list[str]:
    """Split at the commas that stand outside brackets and quotes."""
    pieces, depth = [""], 0
    for token in re.findall(r"""'[^']*'|"[^"]*"|.""", text, re.DOTALL):
        depth += (token in "([") - (token in ")]")
        if token == "," and depth == 0:
            pieces.append("")
        else:
            pieces[-1] += token
    return pieces
