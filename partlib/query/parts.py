"""Parts, and finding one by its identifier."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from partlib.classes.model import PartClass
from partlib.errors import NotFoundError, PartlibError
from partlib.query.explain import Explainer
from partlib.query.identifiers import MAX_LENGTH, DesignationReader, loose
from partlib.query.join import values_factor
from partlib.query.layers import LEFT_OUT, is_layer_column, layered
from partlib.query.part import Part
from partlib.query.provenance import provenance
from partlib.query.relation import NONSTANDARD
from partlib.query.scope import Member
from partlib.query.snapshot import Snapshot
from partlib.schema.attributes import SUPPLIER
from partlib.text import listing, natural_key

__all__ = ["Part", "find_part", "find_parts"]

_KEY = "reading!"
_MAX_TUPLES = 1000


class _Reading(NamedTuple):
    """One way to read ``text``, whose designation is ``designation``."""

    text: str
    designation: str
    proper: PartClass
    values: dict[str, Any]

    @property
    def identifier(self) -> str:
        assert self.proper.identity
        return self.proper.identity.write(self.values)


_Hits = list[tuple[Member, list[dict[str, Any]]]]


def find_part(snapshot: Snapshot, text: str, within: str | None = None) -> Part:
    """Return the part that ``text`` names. ``within`` a class, a bare designation will do."""
    found = find_parts(snapshot, [text], within)[text]
    if isinstance(found, PartlibError):
        raise found
    return found


def find_parts(
    snapshot: Snapshot, texts: Sequence[str], within: str | None = None
) -> dict[str, Part | PartlibError]:
    """Look up many identifiers with a few queries. A faulty one gets an error as its value."""
    return _Search(snapshot, texts, snapshot.tree[within] if within else None).run()


class _Search:
    def __init__(self, snapshot: Snapshot, texts: Sequence[str], within: PartClass | None) -> None:
        self.snapshot, self.tree, self.texts, self.within = snapshot, snapshot.tree, texts, within
        self.readers: dict[str, DesignationReader] = {}
        self.explained = 0

    def run(self) -> dict[str, Part | PartlibError]:
        results: dict[str, Part | PartlibError] = {}
        readings: dict[str, list[_Reading]] = {}
        for text in self.texts:
            try:
                readings[text] = self._read(text)
            except PartlibError as error:
                results[text] = error
        hits = self._fetch([reading for group in readings.values() for reading in group])
        for text, group in readings.items():
            matches = {r.identifier: r for r in group if r.identifier in hits}
            best = _closest(list(matches.values()))
            if len(best) == 1:
                found = hits[best[0].identifier]
                results[text] = self._left_out(best[0], found) or self._part(best[0], found)
            elif best:
                hint = f"Write {listing((reading.identifier for reading in best), 'or')}."
                results[text] = PartlibError(f"{text} names more than one part", hint=hint)
            else:
                results[text] = self._absent(group[0])
        return results

    def _read(self, text: str) -> list[_Reading]:
        if not isinstance(text, str) or len(text) > MAX_LENGTH:
            raise PartlibError(f"an identifier is text of at most {MAX_LENGTH:,} characters")
        options = list(self._classes(text))
        readings = []
        for proper, designation in options:
            if proper.name not in self.readers:
                only = text if len(self.texts) == 1 else None
                self.readers[proper.name] = DesignationReader(self.snapshot, proper, only)
            found = self.readers[proper.name].read(designation)
            readings += [_Reading(text, designation, proper, values) for values in found]
        if readings:
            return readings
        proper = options[0][0]
        assert proper.identity
        stuck = self.readers[proper.name].stuck[1]
        form = proper.identity.template + ("@{supplier}" if stuck == SUPPLIER else "")
        raise NotFoundError(
            f"there is no part {text}"
            + (f": its {stuck} is missing, or not one that is listed" if stuck else ""),
            hint=f"The designation is {form}. `partlib find {proper.name}` lists the parts.",
        )

    def _classes(self, text: str) -> Iterator[tuple[PartClass, str]]:
        """Yield each proper class that the text may mean, with the designation."""
        colons = [match.start() for match in re.finditer("[:：]", text)]
        splits = [(text[:at].strip(), text[at + 1 :]) for at in colons]
        named = [(self.tree[name], rest) for name, rest in splits if name in self.tree] or [
            (cls, rest)
            for name, rest in splits
            for cls in self.tree
            if loose(cls.name) == loose(name)
        ]
        if within := self.within:
            related = [(c, rest) for c, rest in named if c in within.chain or within in c.chain]
            holds_ids = any(a.target for a in within.attributes.values())
            if named and not related and not holds_ids:
                raise PartlibError(f"{text} is a {named[0][0].name}, not a {within.name}")
            named = related or [(within, text)]
        elif not named and not splits:
            raise PartlibError(
                f"{text} is not an identifier",
                hint="Write CLASS:DESIGNATION or CLASS:DESIGNATION@SUPPLIER.",
            )
        for cls, designation in named or [(self.tree[splits[0][0]], "")]:
            owners = {c.identity.owner: None for c in self.tree.family(cls) if c.identity}
            if not owners:
                raise PartlibError(
                    f"{cls.name} has no IDS, so its rows have no identifiers",
                    hint=f"`partlib find {cls.name}` lists them.",
                )
            yield from ((self.tree[owner], designation) for owner in owners)

    def _members(self, proper: PartClass, supplied: bool) -> list[Member]:
        members = []
        for cls in self.tree.family(proper):
            if self.within and self.within not in cls.chain:
                continue
            filled = self.snapshot.layout(cls).filled
            if SUPPLIER in filled if supplied else SUPPLIER not in filled & set(cls.ids):
                members.append(layered(self.snapshot, cls, explained=True))
        return [member for member in members if member.identifying is not None]

    def _fetch(self, readings: list[_Reading]) -> dict[str, _Hits]:
        groups: dict[tuple[PartClass, bool], dict[str, dict[str, Any]]] = {}
        for reading in readings:
            group = groups.setdefault((reading.proper, SUPPLIER in reading.values), {})
            group[reading.identifier] = reading.values
        hits: dict[str, _Hits] = {}
        for (proper, supplied), wanted in groups.items():
            for member in self._members(proper, supplied):
                # A vendor's classes add nothing to a part that the standard itself lists.
                foreign = not supplied and (
                    member.cls.product or member.cls.catalog != proper.catalog
                )
                open_ = {
                    key: values
                    for key, values in wanted.items()
                    if not (
                        foreign and any(m.cls in member.cls.chain for m, _ in hits.get(key, []))
                    )
                }
                for key, rows in self._tuples(member, open_).items():
                    hits.setdefault(key, []).append((member, rows))
        return hits

    def _tuples(
        self, member: Member, wanted: Mapping[str, dict[str, Any]]
    ) -> dict[str, list[dict[str, Any]]]:
        if not wanted:
            return {}
        names = list(next(iter(wanted.values())))
        rows = [(key, *(values[name] for name in names)) for key, values in wanted.items()]
        join = member.join.joined(values_factor([_KEY, *names], rows))
        limit = _MAX_TUPLES + 10 * len(wanted)
        columns = sorted(member.join.columns)
        fetched = self.snapshot.rows(f"{join.project([_KEY, *columns])} LIMIT {limit}")
        pieces = [(columns, fetched)]
        if len(fetched) == limit:
            # An IDS need not be a key: one part may stand for a great many tuples.
            pieces = [([name], self.snapshot.rows(join.project([_KEY, name]))) for name in columns]
        found: dict[str, list[dict[str, Any]]] = {}
        for header, fetched in pieces:
            for key, *values in fetched:
                row = dict(zip(header, values, strict=True))
                if SUPPLIER in names or row.get(SUPPLIER) is None:
                    found.setdefault(key, []).append(row)
        return found

    def _left_out(self, reading: _Reading, hits: _Hits) -> NotFoundError | None:
        rules = [row[LEFT_OUT] for _, rows in hits for row in rows if LEFT_OUT in row]
        if not rules or None in rules:
            return None
        rule = self.snapshot.layers[rules[0]]
        return NotFoundError(
            f"{reading.identifier} is left out by the in-house layer {rule['catalog']}",
            hint=f"Its reason: {rule['reason']}",
        )

    def _part(self, reading: _Reading, hits: _Hits) -> Part:
        rows = [row for _, tuples in hits for row in tuples if row.get(LEFT_OUT) is None]
        seen: dict[str, set[Any]] = {}
        for row in rows:
            for name, value in row.items():
                seen.setdefault(name, set()).update(() if value is None else (value,))
        attributes = {n: a for member, _ in hits for n, a in member.cls.attributes.items()}
        names = dict.fromkeys([*reading.proper.ids, *attributes, *sorted(seen)])
        listed = [name for name in names if name in seen and not is_layer_column(name)]
        listed = [name for name in listed if not name.startswith("!")]
        varying = {n: sorted(seen[n], key=natural_key) for n in listed if len(seen[n]) > 1}
        shown = [name for name in varying if name in attributes]
        variants = {tuple(r[n] for n in shown) for r in rows if r.keys() >= set(shown)}
        return Part(
            reading.identifier,
            hits[-1][0].cls.name,
            attributes,
            {name: next(iter(seen[name]), None) for name in listed if name not in varying},
            nonstandard=any(True in seen[name] for name in seen if name.startswith(NONSTANDARD)),
            varying={name: varying[name] for name in shown},
            variants=[
                dict(zip(shown, variant, strict=True))
                for variant in sorted(variants, key=lambda v: [natural_key(x) for x in v])
                if variant
            ],
            provenance=provenance(self.snapshot, [member for member, _ in hits], seen),
        )

    def _absent(self, reading: _Reading) -> NotFoundError:
        self.explained += 1
        members = self._members(reading.proper, SUPPLIER in reading.values)
        values = dict(sorted(reading.values.items(), key=lambda item: item[0] != SUPPLIER))
        explainer = Explainer(self.snapshot, *(member.join for member in members))
        for absence in explainer.absences(values) if members and self.explained <= 50 else []:
            who = values.get(SUPPLIER, (self.within or reading.proper).authority)
            family = self.tree.family(reading.proper) if SUPPLIER not in values else ()
            sold = any(absence.attribute in cls.nonstandard for cls in family)
            more = f"A vendor may sell it as a nonstandard {absence.attribute}: add @SUPPLIER."
            return NotFoundError(
                f"there is no part {reading.text}: {who} has {absence.text}",
                hint=" ".join(filter(None, [absence.hint, more * sold])) or None,
            )
        hint = None if SUPPLIER in values else "If it is a vendor's product, add @SUPPLIER."
        return NotFoundError(f"there is no part {reading.text}", hint=hint)


def _closest(readings: list[_Reading]) -> list[_Reading]:
    """Of several parts that a text may name, keep those that it spells most exactly."""
    for spell in (str.strip, lambda text: loose(text, case=True)):
        exact = [
            reading
            for reading in readings
            if spell(reading.identifier[len(reading.proper.name) + 1 :])
            == spell(reading.designation)
        ]
        if exact:
            return exact
    return readings
