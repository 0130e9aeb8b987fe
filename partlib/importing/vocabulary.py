"""A standard class as a table may speak of it: its attributes' names, and their values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, cached_property

from partlib.classes.model import PartClass
from partlib.errors import PartlibError
from partlib.expr.sql import literal, quote
from partlib.expr.tree import Kind
from partlib.importing.cells.basis import PACK, PACK_JA
from partlib.importing.cells.rule import narrow
from partlib.importing.cells.text import Spellings
from partlib.importing.headings import Heading, parse_heading, trailers
from partlib.query.snapshot import Snapshot
from partlib.schema.attributes import PRICE, Attribute
from partlib.schema.dependencies import closure
from partlib.text import show, suggest

_PRICE_WORDS = re.compile(
    r"(list|net|sales?|selling)price|(販売|標準|税抜き?)(価格|単価)|定価"
    r"|(stück|einzel|listen|netto)?preis"
    rf"|(price|preis)(/|per|pro|je)({PACK}|c)|{PACK}price|{PACK_JA}(単価|価格)"
)


class Match:
    """The attributes that a header may mean. It is ``exact`` if its letter case agrees too."""

    def __init__(self, names: list[str], exact: bool = True, remarks: Sequence[str] = ()) -> None:
        self.names, self.exact, self.remarks = names, exact, tuple(remarks)


class Vocabulary:
    def __init__(self, snapshot: Snapshot, cls: PartClass) -> None:
        self.snapshot, self.cls, self.relation = snapshot, cls, snapshot.relation(cls)
        self.match = cache(self._match)
        self.known = cache(self._known)
        # An attribute's own name comes before another's symbol, and that before an alias.
        self._words: list[dict[str, list[str]]] = [{} for _ in range(6)]
        for a in cls.attributes.values():
            ranks: list[list[str | None]] = [
                [a.name],
                [a.symbol],
                [*a.aliases, a.title, a.title_ja],
            ]
            for rank, words in enumerate(ranks):
                for word in filter(None, words):
                    for table, key in ((rank, _key(word)), (rank + 3, _key(word).casefold())):
                        if a.name not in self._words[table].setdefault(key, []):
                            self._words[table][key].append(a.name)

    @cached_property
    def prefixes(self) -> list[str]:
        """The words that may stand before a designation: the class's names, and its standard."""
        cls = self.cls
        if not cls.identity:
            return []
        owner, japanese = cls.identity.owner, cls.title_ja or ""
        names = [owner.replace("_", " "), (cls.title or "").partition(",")[0], cls.source or ""]
        # A Japanese name ends with the kind of part: 呼び径六角ボルト is a 六角ボルト.
        names += [japanese[start:] for start in range(len(japanese))]
        return [f"{owner}:", *(name for name in names if 2 < len(name) < 60)]

    def attribute(self, word: str, option: str) -> Attribute:
        """Return the attribute that the user named in an option."""
        found = [word] if word in self.cls.attributes else self._lookup(word).names
        if len(found) != 1:
            hint = suggest(word, found or self.cls.attributes, "attributes")
            raise PartlibError(f"{option}: {self.cls.name} has no attribute {word}", hint=hint)
        return self.cls.attributes[found[0]]

    def recognise(self, cells: Sequence[str]) -> int:
        """Count the attributes that the cells of a row name."""
        headings = (parse_heading([cell]) for cell in cells if 0 < len(cell) < 100)
        return len({name for heading in headings for name in self.match(heading).names[:1]})

    def missing(self, given: set[str]) -> list[str]:
        """Return the identifying attributes that are neither given nor fixed by the others."""
        wanted = [name for name in self.cls.ids if name not in given]
        constant = {n for n in wanted if n in self.relation.filled and self._is_constant(n)}
        sound = [fd for fd in self.cls.fds if self.relation.filled.issuperset(fd.attributes)]
        fixed = closure(given | constant, sound)
        return [name for name in wanted if name not in fixed]

    def _is_constant(self, name: str) -> bool:
        values = self.relation.join.around([name]).project([name])
        return len(self.snapshot.rows(f"SELECT * FROM ({values}) LIMIT 2")) == 1

    def _known(self, name: str) -> Spellings | None:
        """Return the values that the standard has for a text attribute, unless it is free."""
        attribute = self.cls.attributes[name]
        tables = [table for table in self.relation.tables if name in table.columns]
        if (
            attribute.kind is not Kind.STRING
            or attribute.target
            or not (tables or attribute.values)
        ):
            return None
        if attribute.values:
            source = f"SELECT unnest([{', '.join(literal(show(v)) for v in attribute.values)}])"
        else:
            x, table = quote(name), min(tables, key=lambda table: table.rows)
            source = f"SELECT DISTINCT {x} FROM {table.source} WHERE {x} IS NOT NULL"
        return Spellings(source, lambda: [value for (value,) in self.snapshot.rows(source)])

    def _lookup(self, text: str) -> Match:
        key = _key(text)
        for rank, words in enumerate(self._words):
            if found := words.get(key if rank < 3 else key.casefold()):
                return Match(found, exact=rank < 3 or len(key) > 3)
        if PRICE in self.cls.attributes and _PRICE_WORDS.fullmatch(key.casefold()):
            return Match([PRICE], exact=False)
        return Match([])

    def _match(self, heading: Heading) -> Match:
        """Try the whole header, then its levels together, then the lowest, then a symbol."""
        names, remarks = heading.names, heading.remarks
        if (whole := self._lookup(heading.text)).names:
            return whole
        candidates = [" ".join(names), " ".join(reversed(names)), *names[-1:]]
        for text in dict.fromkeys(candidates):
            for name, remark in [(text, ""), *trailers(text)]:
                found = self._lookup(name)
                found = found if found.names else self._twice_named(name)
                if found.names:
                    return Match(found.names, found.exact, [*remarks, *filter(None, [remark])])
        if names[1:] and (upper := self._lookup(names[-2])).names:
            return Match(upper.names, upper.exact, [*remarks, names[-1]])
        return Match([])

    def _twice_named(self, text: str) -> Match:
        """Read ``呼び長さ l`` and ``Length / 長さ``: a name, with its symbol or its translation."""
        for gap in re.finditer(r"\s*/\s*|\s+|(?<=[^\0-\x7f])(?=[A-Za-z])", text):
            parts = text[: gap.start()], text[gap.end() :]
            first, second = (self._lookup(part).names for part in parts)
            if both := [name for name in first if name in second]:
                return Match(both)
            unnamed = len(first) == 1 and self.cls.attributes[first[0]].symbol is None
            if unnamed and first[0] in self.cls.ids and re.fullmatch("[A-Za-z]", parts[1]):
                return Match(first)
        return Match([])


def _key(text: str) -> str:
    return re.sub(r"[\s_\-.,]", "", narrow(text))
