"""Limits and fits (JIS B 0401, ISO 286): from ``25 H7/g6`` to limits of size and clearance.

The usual classes are read from ``limit_deviation``. Any other follows from
``standard_tolerance`` and ``fundamental_deviation`` by the standard's rules.
"""

from __future__ import annotations

import os
import re
import unicodedata
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from partlib.errors import NotFoundError, PartlibError
from partlib.query.catalog_class import CatalogClass
from partlib.query.part import Part
from partlib.query.repository import Repository, open_repository
from partlib.query.snapshot import Snapshot
from partlib.text import listing

LARGEST_SIZE = 3150
_CLASS = r"([A-Za-z]{1,2})\s*(\d{1,2})"
_FIT = re.compile(
    rf"(?:[φΦϕøØ⌀∅]\s*)?(\d{{1,9}}(?:\.\d{{1,6}})?|\.\d{{1,6}})\s*(?:mm\s*)?"
    rf"{_CLASS}(?:\s*(?:[/⁄∕‐–−-]\s*)?{_CLASS})?",
    re.ASCII,
)
_LETTERS = re.compile("[a-hjkmnpr-vx-z]|cd|ef|fg|js|z[abc]")
_EXAMPLE = "Write the size in mm, then a hole, a shaft or both: 25 H7, 25 g6 or 25 H7/g6."


@dataclass(frozen=True)
class Limits:
    """A hole or a shaft of one tolerance class. All figures are in mm."""

    tolerance_class: str
    upper_deviation: float
    lower_deviation: float
    tolerance: float
    maximum: float
    minimum: float


class Credit(NamedTuple):
    """A table that an answer rests on."""

    file: str
    source: str | None
    trust: str | None


@dataclass(frozen=True)
class Fit:
    """A hole, a shaft, or both with their clearance, in mm. Interference is negative clearance."""

    size: float
    hole: Limits | None
    shaft: Limits | None
    kind: str | None
    """``clearance``, ``transition`` or ``interference``, when there are both."""
    max_clearance: float | None
    min_clearance: float | None
    sources: tuple[Credit, ...]

    def __str__(self) -> str:
        classes = (side.tolerance_class for side in (self.hole, self.shaft) if side)
        return f"{self.size:.15g} {'/'.join(classes)}"

    def to_json(self) -> dict[str, Any]:
        sources = [credit._asdict() for credit in self.sources]
        return {"fit": str(self), "unit": "mm", **asdict(self), "sources": sources}


class _Class(NamedTuple):
    letter: str
    grade: int

    def __str__(self) -> str:
        return f"{self.letter}{self.grade}"

    @property
    def hole(self) -> bool:
        return self.letter.isupper()


def fit(text: str, repo: Repository | str | os.PathLike[str] | None = None) -> Fit:
    """Return the limits of ``25 H7`` or ``25 g6``, or of ``25 H7/g6`` with its clearance.

    NotFoundError means that the standard has no such class at that size.
    """
    return fit_in(text, open_repository(repo)._snapshot())


def fit_in(text: str, snapshot: Snapshot) -> Fit:
    size, classes = _parse(text)
    tables = _Tables(snapshot, size)
    sides = {cls.hole: _limits(tables, cls) for cls in classes}
    hole, shaft = sides.get(True), sides.get(False)
    kind = most = least = None
    if hole and shaft:
        most = round(hole.upper_deviation - shaft.lower_deviation, 9)
        least = round(hole.lower_deviation - shaft.upper_deviation, 9)
        kind = "clearance" if least >= 0 else "interference" if most <= 0 else "transition"
    return Fit(float(size), hole, shaft, kind, most, least, tuple(tables.credits))


def _parse(text: str) -> tuple[Decimal, list[_Class]]:
    match = _FIT.fullmatch(unicodedata.normalize("NFKC", str(text)).strip())
    if not match:
        raise PartlibError(f"cannot read {str(text)[:80]!r} as a fit", hint=_EXAMPLE)
    size, *rest = match.groups()
    classes = [_read_class(*pair) for pair in (rest[:2], rest[2:]) if pair[0]]
    if len(classes) == 2 and classes[0].hole == classes[1].hole:
        first, second = map(str, classes)
        raise PartlibError(
            f"{first} and {second} are both {'holes' if classes[0].hole else 'shafts'}",
            hint=f"A hole has a capital and a shaft a small letter: {first.upper()}/"
            f"{second.lower()}.",
        )
    if not 0 < Decimal(size) <= LARGEST_SIZE:
        raise NotFoundError(f"JIS B 0401 covers sizes over 0 up to {LARGEST_SIZE} mm, not {size}")
    return Decimal(size), classes


def _read_class(letter: str, grade: str) -> _Class:
    if not _LETTERS.fullmatch(letter.lower()) or (letter[0].islower() and not letter.islower()):
        raise PartlibError(
            f"{letter}{grade} is not a tolerance class",
            hint="Holes run from A to ZC and shafts from a to zc, without I, L, O, Q and W.",
        )
    if grade in ("0", "01"):
        raise NotFoundError(f"the grade IT{grade} is not in the library", hint="It has 1 to 18.")
    if grade.startswith("0") or int(grade) > 18:
        raise PartlibError(f"there is no grade IT{grade}", hint="The library has 1 to 18.")
    # Older drawings write the hole JS as Js.
    return _Class(letter.upper() if letter[0].isupper() else letter, int(grade))


class _Tables:
    """The standard's tables at one size. Remembers which of them were used."""

    def __init__(self, snapshot: Snapshot, size: Decimal) -> None:
        self.snapshot, self.size = snapshot, size
        self.credits: dict[Credit, None] = {}

    def rows(self, name: str, **equal: Any) -> list[Part]:
        band = f"size_over < {self.size:f}, {self.size:f} =< size_up_to"
        found = list(CatalogClass(lambda: self.snapshot, name).find(band, **equal))
        for table in self.snapshot.tree[name].tables if found else ():
            self.credits[Credit(table.file, table.source, table.trust)] = None
        return found

    def tolerance(self, grade: int) -> Decimal:
        for row in self.rows("standard_tolerance", grade=grade):
            return _exact(row["tolerance"])
        raise NotFoundError(f"the library has no IT{grade} at {self.size} mm")

    def deviation(self, cls: _Class, letter: str, grade: int) -> Decimal:
        """Return the fundamental deviation of ``letter``, on behalf of the class ``cls``."""
        rows = self.rows("fundamental_deviation", letter=letter)
        spans = sorted((row["first_grade"], row["last_grade"], row["deviation"]) for row in rows)
        for first, last, deviation in spans:
            if first <= grade <= last:
                return _exact(deviation)
        grades = [f"{cls.letter}{n}" for first, last, _ in spans for n in range(first, last + 1)]
        raise self.undefined(cls, f"It has {listing(grades)}." if grades else None)

    def undefined(self, cls: _Class, hint: str | None = None) -> NotFoundError:
        return NotFoundError(f"JIS B 0401 has no {cls} at {self.size} mm", hint=hint)


def _exact(millimetres: float) -> Decimal:
    return Decimal(f"{millimetres:.6f}")


def _limits(tables: _Tables, cls: _Class) -> Limits:
    size = tables.size
    coarse = cls.grade >= (9 if cls.letter == "N" else 14)
    if size <= 1 and (coarse or cls.letter.lower() in ("a", "b")):
        raise tables.undefined(cls, "That class is for sizes over 1 mm.")
    if rows := tables.rows("limit_deviation", tolerance_class=str(cls)):
        upper, lower = _exact(rows[0]["upper_deviation"]), _exact(rows[0]["lower_deviation"])
    else:
        upper, lower = _by_rule(tables, cls)
    if size + lower <= 0:
        raise tables.undefined(cls, "Its lower limit would not be above zero.")
    figures = (upper, lower, upper - lower, size + upper, size + lower)
    return Limits(str(cls), *(float(figure) + 0.0 for figure in figures))


def _by_rule(tables: _Tables, cls: _Class) -> tuple[Decimal, Decimal]:
    """Return the upper and the lower deviation."""
    letter, width = cls.letter.lower(), tables.tolerance(cls.grade)
    if letter == "js":
        return width / 2, -width / 2
    if letter <= "h":
        upper = Decimal(0) if letter == "h" else tables.deviation(cls, letter, cls.grade)
        return (width - upper, -upper) if cls.hole else (upper, upper - width)
    if cls.hole:
        upper = _upper_of_tight_hole(tables, cls, width)
        return upper, upper - width
    lower = tables.deviation(cls, letter, cls.grade)
    return lower + width, lower


def _upper_of_tight_hole(tables: _Tables, cls: _Class, width: Decimal) -> Decimal:
    """Return ES of a hole from J to ZC, which mirrors its shaft but for these exceptions."""
    letter, grade, size = cls.letter, cls.grade, tables.size
    if letter == "J":
        return tables.deviation(cls, letter, grade)
    if letter == "K" and grade > 8 and size > 3:
        raise tables.undefined(cls, "Over 3 mm, K ends at grade 8.")
    # Every grade of K mirrors k4 to k7.
    mirrored = -tables.deviation(cls, letter.lower(), 7 if letter == "K" else grade)
    if not 3 < size <= 500:
        return mirrored
    if grade > (8 if letter in ("K", "M", "N") else 7):
        return Decimal(0) if letter == "N" else mirrored
    if grade < 3:
        raise tables.undefined(cls, f"At that size, {letter} begins at grade 3.")
    # The shift makes P7/h6 the same fit as H7/p6.
    return mirrored + width - tables.tolerance(grade - 1)
