"""Split a cell that holds several attributes, such as ``A M8×40-8.8``.

Unlike an identifier, such a cell may leave fields out, or hold a value that the standard lacks.
It is split all the same, so that the check can say which value is wrong.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations

from partlib.importing.cells.amounts import amount
from partlib.importing.cells.rule import (
    CellError,
    CellRule,
    Values,
    is_dash,
    narrow,
    without_footnote,
)
from partlib.importing.cells.text import Spellings, looks_like_date
from partlib.importing.grid import visible
from partlib.schema.attributes import Attribute
from partlib.schema.problems import describe
from partlib.schema.units import read_quantity

MAX_LENGTH = 200

_FIELD = re.compile(r"\{([^{}]*)\}")
_ALIKE = {**dict.fromkeys("×xX*", "[×xX*✕]"), "-": "[-‐‑‒–—ー]"}


def fields(template: str) -> list[str]:
    return _FIELD.findall(template)


def shortened(template: str, optional: Collection[str]) -> list[str]:
    """Return the template, then its forms without some of the fields that may be left out."""
    pieces = _FIELD.split(template)
    droppable = [name for name in pieces[1::2] if name in optional][:6]
    forms = []
    for size in range(len(droppable) + 1):
        for dropped in combinations(droppable, size):
            kept = [n for n in range(1, len(pieces), 2) if pieces[n] not in dropped]
            if kept:
                first = (pieces[0] if kept[0] == 1 else "") + f"{{{pieces[kept[0]]}}}"
                rest = "".join(f"{pieces[n - 1]}{{{pieces[n]}}}" for n in kept[1:])
                forms.append(first + rest + (pieces[-1] if kept[-1] == len(pieces) - 2 else ""))
    return forms


class DesignationRule(CellRule):
    """Reads a cell by whichever of the ``templates`` leaves the fewest values unknown.

    ``prefixes`` may stand before it. The first is that of an identifier.
    """

    def __init__(
        self,
        templates: list[str],
        attributes: Mapping[str, Attribute],
        known: Mapping[str, Spellings | None],
        prefixes: Sequence[str] = (),
    ) -> None:
        super().__init__("the designation", list(dict.fromkeys(fields("".join(templates)))))
        self.templates, self.attributes, self.known = templates, attributes, known
        self._owner = prefixes[0] if prefixes else ""
        names = "|".join(re.escape(narrow(p)) for p in sorted(prefixes, key=len, reverse=True))
        self._prefix = re.compile(rf"(?:(?:{names or '(?!)'})(?:s )?[ ,:]*)*", re.IGNORECASE)
        self._pieces = [_FIELD.split(template) for template in templates]

    def convert(self, text: str, literal: bool) -> Values:
        if is_dash(text):
            return self.not_given(text)
        if looks_like_date(text):
            hint = "Format the column as text and retype the cell."
            raise CellError("which is a date: a spreadsheet makes one of 1-8", hint=hint)
        _, found = self.readings(text)
        if not found:
            raise CellError(
                f"which does not have the form {self.templates[0]}",
                hint="Correct it, or give the column's form: --map 'HEADER={size}x{length}'.",
            )
        if found[1:]:
            hint = "Correct it, or give these attributes a column each."
            both = " or ".join(f"({describe(values)})" for values in found[:2])
            raise CellError(f"which may mean {both}", hint=hint)
        return found[0]

    def readings(self, cell: str) -> tuple[int, list[Values]]:
        """Return the best readings, after the number of their values that the standard lacks."""
        text = " ".join(narrow(visible(cell)).split())
        text = text.removeprefix(self._owner)
        whole = self._readings(text)
        if (whole[1] and not whole[0]) or len(text) > MAX_LENGTH:
            return whole
        bare = self._prefix.sub("", without_footnote(text), count=1)
        return self._readings(bare) if bare != text else whole

    def _readings(self, text: str) -> tuple[int, list[Values]]:
        ranked: dict[tuple[int, int], list[Values]] = {}
        for pieces in self._pieces if len(text) <= MAX_LENGTH else ():
            for unknown, values in self._split(text, pieces, allowance=2):
                same = ranked.setdefault((unknown, -len(values)), [])
                if values not in same and (unknown < len(values) or unknown == 0):
                    same.append(values)
        best = min((rank for rank, found in ranked.items() if found), default=None)
        return (best[0], ranked[best]) if best else (0, [])

    def _split(self, text: str, pieces: list[str], allowance: int) -> Iterator[tuple[int, Values]]:
        separator = "".join(_ALIKE.get(c, re.escape(c)) + " ?" for c in narrow(pieces[0]).strip())
        # A space may stand for a hyphen, as in M8x40 8.8.
        spaced = "| " * (pieces[0] == "-")
        start = re.match(f" ?{separator}{spaced}", text, re.IGNORECASE)
        if start is None:
            return
        text = text[start.end() :]
        if len(pieces) == 1:
            yield from [] if text else [(0, {})]
            return
        name, after = pieces[1:3]
        for end in range(1, len(text) + 1) if after or pieces[3:] else [len(text)]:
            word, rest = text[:end], text[end:]
            if word.endswith(" ") or (
                word[-1:].isdigit() and rest[:1].isdigit() and after.isspace()
            ):
                continue
            values = self._values(name, word)
            # A value that no list vouches for must end at a separator that can be seen.
            vouched = bool(values and (self.known.get(name) or self.attributes[name].kind.numeric))
            if not vouched and after.isspace() and not rest.startswith(" "):
                continue
            cost = 0 if values else 1
            if word and cost <= allowance and (values or " " not in word):
                for unknown, others in self._split(rest, pieces[2:], allowance - cost):
                    for value in values or [word]:
                        yield unknown + cost, {name: value, **others}

    def _values(self, name: str, word: str) -> list[str]:
        attribute = self.attributes[name]
        if attribute.kind.numeric:
            found = amount(word) if word[:1].isdigit() and "-" not in word else None
            # Lists in Japan mark a length with its symbol: M8x20L.
            trailers = ("", attribute.unit, (attribute.symbol or "").upper())
            if not found or found.currency or found.unit not in trailers:
                return []
            if found.fraction:
                return [repr(read_quantity(word, "inch"))] if attribute.unit == "inch" else []
            return [] if "," in word and found.ambiguous else [next(iter(found.readings.values()))]
        known = self.known.get(name)
        return (known.like(word) or known.like(word.strip("()"))) if known else [word]
