"""Find identifiers by a designation, or by a few words of one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

from partlib.errors import PartlibError
from partlib.expr.sql import literal, quote
from partlib.query.identifiers import loose
from partlib.query.join import Condition, Join
from partlib.query.member import text_sql
from partlib.query.ordering import SortKey, leading
from partlib.query.parts import find_part
from partlib.query.scope import ID, Member, Scope
from partlib.query.snapshot import Snapshot
from partlib.schema.attributes import SUPPLIER
from partlib.text import natural_key

SCANNED = 50_000
"""A join with more tuples than this, and than its tables have rows, is not written out."""

_Piece = tuple[str | None, frozenset[str]]
"""A stretch of an identifier: its attribute, unless it is fixed text, and all that it can say."""
_Fit = dict[int, frozenset[str]]
"""What some of the pieces, by their positions, must say for a word to be there."""
_known: WeakKeyDictionary[Snapshot, dict[str, list[_Piece]]] = WeakKeyDictionary()


def look_up(snapshot: Snapshot, text: str, limit: int) -> dict[str, Any]:
    """Find the parts that ``text`` designates, and then those that have each of its words.

    Products are looked at if the text has an ``@``, or if no standard part has the words.
    """
    words = list(dict.fromkeys(loose(word) for word in text.split()))
    tops = [cls.name for cls in snapshot.tree if cls.identity and cls.own_identity and words]
    exact: dict[str | None, None] = {}
    for name in tops:
        with suppress(PartlibError):
            exact[find_part(snapshot, text, name).id] = None
    found = dict(exact)
    for products in [True] if "@" in loose(text) else [False, True]:
        for name in tops:
            if len(found) <= limit:
                scope = Scope(snapshot, name, products=products)
                found |= dict.fromkeys(_containing(scope, words, limit + 1))
        if found:
            break
    return {"ids": list(found)[:limit], "exact": len(exact), "more": len(found) > limit}


def _containing(scope: Scope, words: list[str], limit: int) -> list[str]:
    def scan(members: list[Member]) -> set[str]:
        tests = " AND ".join(f"contains({_plain(quote(ID))}, {literal(w)})" for w in words)
        query = f"SELECT {quote(ID)} FROM ({scope.union(members, [ID])}) WHERE {tests}"
        return {name for (name,) in scope.snapshot.rows(f"{query} LIMIT {SCANNED}")}

    members = [member for member in scope.members if member.identifying is not None]
    found = scan([member for member in members if not _is_huge(member)])
    for member in filter(_is_huge, members):
        keys = [SortKey(scope.attribute(name).ref()) for name in member.identifying or ()]
        for join in _narrowed(scope.snapshot, member, words):
            first = leading(scope.snapshot, join, keys, limit)
            found |= scan([member._replace(join=part) for part in first])
            if len(found) >= limit:
                break
    return sorted(found, key=natural_key)[:limit]


def _is_huge(member: Member) -> bool:
    relation = member.relation
    return relation.count > max(SCANNED, sum(table.rows for table in relation.tables))


def _narrowed(snapshot: Snapshot, member: Member, words: list[str]) -> Iterator[Join]:
    """Yield a join for each way in which the words can lie in the identifier.

    Each tests its attributes one by one, and so stays factored.
    """
    known = _known.setdefault(snapshot, {})
    if (pieces := known.get(member.cls.name)) is None:
        pieces = known[member.cls.name] = list(_pieces(snapshot, member))
    ways = sorted((list(_fits(word, pieces)) for word in words), key=len)
    for fit in _together(ways, {}):
        tests = [
            Condition(
                frozenset([name]), f"{_said(member, name)} IN ({', '.join(map(literal, texts))})"
            )
            for position, texts in fit.items()
            if (name := pieces[position][0])
        ]
        yield member.join.where(*tests)


def _pieces(snapshot: Snapshot, member: Member) -> Iterator[_Piece]:
    identity = member.cls.identity
    assert identity
    template = [f"{identity.owner}:{identity.pieces[0]}", *identity.pieces[1:]]
    if SUPPLIER in (member.identifying or ()):
        template[-1:] = [f"{template[-1]}@", SUPPLIER]
    for position, piece in enumerate(template):
        if position % 2:
            rows = f"SELECT {_said(member, piece)} FROM ({member.join.project([piece])})"
            yield piece, frozenset(text for (text,) in snapshot.rows(rows) if text is not None)
        else:
            yield None, frozenset([snapshot.value(f"SELECT {_plain(literal(piece))}")])


def _fits(word: str, pieces: Sequence[_Piece]) -> Iterator[_Fit]:
    """A word lies within one piece, or begins at the end of one and runs on."""
    for at, (_, texts) in enumerate(pieces):
        if within := frozenset(text for text in texts if word in text):
            yield {at: within}
        for cut in range(1, len(word)):
            if ending := frozenset(text for text in texts if text.endswith(word[:cut])):
                yield from ({at: ending} | fit for fit in _begun(word[cut:], pieces, at + 1))


def _begun(rest: str, pieces: Sequence[_Piece], at: int) -> Iterator[_Fit]:
    if at == len(pieces):
        return
    texts = pieces[at][1]
    if beginning := frozenset(text for text in texts if text.startswith(rest)):
        yield {at: beginning}
    for cut in range(len(rest)):
        if rest[:cut] in texts:
            whole = {at: frozenset([rest[:cut]])}
            yield from (whole | fit for fit in _begun(rest[cut:], pieces, at + 1))


def _together(ways: list[list[_Fit]], so_far: _Fit) -> Iterator[_Fit]:
    if not ways:
        yield so_far
        return
    for fit in ways[0]:
        both = {at: texts & so_far.get(at, texts) for at, texts in fit.items()}
        if all(both.values()):
            yield from _together(ways[1:], so_far | both)


def _said(member: Member, name: str) -> str:
    return _plain(text_sql(member.cls.attributes[name]))


def _plain(sql: str) -> str:
    return f"translate(lower({sql}), '×* ', 'xx')"
